//! The contents of a queued mail, which its job stores encrypted.

use serde::{Deserialize, Serialize};

use crate::values::{Address, Language, Letter};

#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Packed", into = "Packed")]
pub struct MailPayload {
    pub to: Address,
    pub language: Language,
    pub letter: Letter,
}

/// A job is written three times, and each write costs double past 1 KB. Only a mail with two links comes near that,
/// so those are lists with no field names, whose second link leaves out what it shares with the first.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Packed {
    VerifyLink(Address, Language, Option<String>, (String, u64), Rest),
    Verification(Address, Language, Option<String>, (String, u64), Rest, Option<(String, u64)>),
    Whole { to: Address, language: Language, letter: Letter },
}

/// The second link: how many leading bytes it shares with the first, and the text that follows them.
#[derive(Serialize, Deserialize)]
struct Rest(usize, String);

impl Rest {
    fn of(second: &str, first: &str) -> Self {
        let shared = second.floor_char_boundary(first.bytes().zip(second.bytes()).take_while(|(a, b)| a == b).count());
        Self(shared, second[shared..].to_owned())
    }

    fn after(self, first: &str) -> String {
        format!("{}{}", first.get(..self.0).unwrap_or_default(), self.1)
    }
}

impl From<MailPayload> for Packed {
    fn from(MailPayload { to, language, letter }: MailPayload) -> Self {
        match letter {
            Letter::VerifyLink { name, link, disown_link: Some(second), lifetime_seconds } => {
                let rest = Rest::of(&second, &link);
                Self::VerifyLink(to, language, name, (link, lifetime_seconds), rest)
            }
            Letter::Verification { name, link: Some(link), code, not_me } => {
                let rest = Rest::of(&not_me, &link.0);
                Self::Verification(to, language, name, link, rest, code)
            }
            letter => Self::Whole { to, language, letter },
        }
    }
}

impl From<Packed> for MailPayload {
    fn from(packed: Packed) -> Self {
        match packed {
            Packed::VerifyLink(to, language, name, (link, lifetime_seconds), rest) => {
                let disown_link = Some(rest.after(&link));
                Self { to, language, letter: Letter::VerifyLink { name, link, disown_link, lifetime_seconds } }
            }
            Packed::Verification(to, language, name, link, rest, code) => {
                let not_me = rest.after(&link.0);
                Self { to, language, letter: Letter::Verification { name, link: Some(link), code, not_me } }
            }
            Packed::Whole { to, language, letter } => Self { to, language, letter },
        }
    }
}
