//! Likely typos of well-known mail providers' domains.

use super::Address;

/// What a typo is corrected to, commonest first.
const PROVIDERS: [&str; 22] = [
    "gmail.com",
    "yahoo.com",
    "hotmail.com",
    "outlook.com",
    "icloud.com",
    "aol.com",
    "live.com",
    "msn.com",
    "protonmail.com",
    "proton.me",
    "googlemail.com",
    "fastmail.com",
    "comcast.net",
    "verizon.net",
    "yandex.ru",
    "naver.com",
    "orange.fr",
    "t-online.de",
    "hotmail.co.uk",
    "hotmail.fr",
    "yahoo.co.uk",
    "yahoo.co.jp",
];

/// Real providers that are one edit away from one of those.
const NEIGHBOURS: [&str; 8] =
    ["mail.com", "email.com", "ymail.com", "cloud.com", "foxmail.com", "yandex.ro", "online.de", "protonmail.ch"];

impl Address {
    /// The address with its domain corrected, if that is one edit or one swap from a well-known provider's.
    pub fn suggestion(&self) -> Option<Self> {
        Self::suggest(self.as_str())
    }

    /// The same for what was typed, which may be no address at all, as with a comma for the dot.
    pub fn suggest(typed: &str) -> Option<Self> {
        let typed = typed.trim().to_ascii_lowercase();
        let (local, domain) = typed.rsplit_once('@').filter(|(_, domain)| domain.len() < 20)?;
        if PROVIDERS.contains(&domain) || NEIGHBOURS.contains(&domain) {
            return None;
        }
        let name = domain.split('.').next()?;
        let is_meant = |provider: &&&str| {
            let (own_name, ending) = provider.split_once('.').unwrap_or_default();
            // One edit from a short name (aol, aon) or a country's ending (.co.jp) is often another real domain.
            let is_distinctive = if name == own_name { matches!(ending, "com" | "net") } else { own_name.len() >= 5 };
            is_distinctive && strsim::osa_distance(domain, provider) == 1
        };
        Self::parse(&format!("{local}@{}", PROVIDERS.iter().find(is_meant)?)).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corrected(domain: &str) -> Option<String> {
        Address::parse(&format!("ann+x@{domain}")).unwrap().suggestion().map(|it| it.as_str().to_owned())
    }

    #[test]
    fn one_edit_or_swap_is_corrected() {
        for (typed, meant) in [
            ("gmail.con", "gmail.com"),
            ("gmial.com", "gmail.com"),
            ("gmail.co", "gmail.com"),
            ("hotmal.co.uk", "hotmail.co.uk"),
            ("aol.cmo", "aol.com"),
            ("outlookk.com", "outlook.com"),
        ] {
            assert_eq!(corrected(typed), Some(format!("ann+x@{meant}")));
        }
    }

    #[test]
    fn real_domains_are_left_alone() {
        for domain in
            ["gmail.com", "mail.com", "ymail.com", "aon.com", "life.com", "yahoo.co.in", "orange.ro", "example.com"]
        {
            assert_eq!(corrected(domain), None, "{domain}");
        }
    }
}
