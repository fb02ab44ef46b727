//! Spellings of an address that reach one inbox.

use super::Address;

/// Names that are reserved for examples and tests, and so are nobody's.
const RESERVED_DOMAINS: [&str; 7] =
    ["example.com", "example.net", "example.org", "example", "test", "invalid", "localhost"];

impl Address {
    /// Without its `+tag`, and at Gmail without dots and under one domain.
    pub fn plain_spelling(&self) -> String {
        let untagged = self.as_str().split(['+', '@']).next().unwrap_or_default();
        match self.domain() {
            "gmail.com" | "googlemail.com" => format!("{}@gmail.com", untagged.replace('.', "")),
            domain => format!("{untagged}@{domain}"),
        }
    }

    /// Whether it is a `+tag` or Gmail variant of an address at a real domain.
    pub(crate) fn is_respelling(&self) -> bool {
        self.plain_spelling() != self.as_str()
            && !self.is_simulated()
            && !RESERVED_DOMAINS.iter().any(|name| self.is_under(name))
    }

    /// Whether its domain is `name` or below it.
    pub fn is_under(&self, name: &str) -> bool {
        self.domain().strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    }
}
