//! Names that people choose.

use serde::{Deserialize, Serialize};

use super::{Address, Invalid};

const MAX_NAME: usize = 100;

/// Whether `text` can be an app's or an admin client's id: 1 to 64 ASCII letters, digits, dots, hyphens and underscores.
pub fn is_identifier(text: &str) -> bool {
    (1..=64).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_.".contains(&b))
}

/// Kept as typed, and unique whatever its case.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Username(String);

impl Username {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        if (3..=30).contains(&text.len()) && text.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_') {
            Ok(Self(text.to_owned()))
        } else {
            Err(Invalid::new("username", "Username must be 3-30 characters, alphanumeric and underscore only"))
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn folded(&self) -> String {
        self.0.to_ascii_lowercase()
    }
}

/// One line of text that names a person, an organization or a record in another system.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Name(String);

impl Name {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        Self::parse_up_to(MAX_NAME, text)
    }

    /// Also takes all that [`Self::joined`] can make.
    pub fn parse_joined(text: &str) -> Result<Self, Invalid> {
        Self::parse_up_to(2 * MAX_NAME + 1, text)
    }

    fn parse_up_to(most: usize, text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        if !(1..=most).contains(&text.chars().count()) {
            let bound = if text.is_empty() { 1 } else { most };
            return Err(Invalid::new("length", format!("Must be 1-{most} characters")).against(bound));
        }
        // Joiners stay, since scripts and emoji need them. Direction overrides would reorder the mail's own words.
        let is_forbidden = |c: &char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        match text.chars().find(is_forbidden) {
            Some(c) => {
                Err(Invalid::new("printable", format!("Must not contain the control character U+{:04X}", u32::from(c))))
            }
            None => Ok(Self(text.to_owned())),
        }
    }

    pub fn joined(first: Option<Self>, last: Option<Self>) -> Option<Self> {
        first.into_iter().chain(last).reduce(|first, last| Self(format!("{} {}", first.0, last.0)))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&Username> for Name {
    fn from(username: &Username) -> Self {
        Self(username.0.clone())
    }
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        name.0
    }
}

/// Whom mail comes from: `hello@example.com`, or `Example Shop <hello@example.com>`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sender {
    pub name: Option<Name>,
    pub address: String,
}

impl Sender {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let text = text.trim();
        let (name, address) = text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')).unwrap_or(("", text));
        let name = name.trim().trim_matches('"');
        let address = address.trim();
        // SES matches its identities by case, so the local part stays as typed.
        let (local, domain) = address.rsplit_once('@').unwrap_or((address, ""));
        let address = if domain == "localhost" {
            // Mail catchers take it, although no recipient may have it.
            Address::parse(&format!("{local}@localhost.test"))?;
            address.to_owned()
        } else {
            format!("{local}@{}", Address::parse(address)?.domain())
        };
        Ok(Self { name: (!name.is_empty()).then(|| Name::parse(name)).transpose()?, address })
    }
}
