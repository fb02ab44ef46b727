//! The sentences that the form API hands to an app to show.

use super::translations::translate;
use crate::values::Language;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Message {
    UnknownAddress,
    AlreadyVerified,
    InvalidAddress,
    Undeliverable,
    TooManyRequests,
}

impl Message {
    pub fn text(self, language: Language) -> String {
        let id = match self {
            Self::UnknownAddress => "message-unknown-address",
            Self::AlreadyVerified => "message-already-verified",
            Self::InvalidAddress => "message-invalid-address",
            Self::Undeliverable => "message-undeliverable",
            Self::TooManyRequests => "message-too-many-requests",
        };
        translate(language, id, None).unwrap_or_else(|| id.to_owned())
    }
}

#[cfg(test)]
mod tests {
    use super::Language;
    use super::Message::*;

    #[test]
    fn the_english_that_clients_match_on_is_exact() {
        assert_eq!(UnknownAddress.text(Language::English), "We don't recognize that email address. Please try again.");
        assert_eq!(AlreadyVerified.text(Language::English), "Your email is already verified. You may sign in.");
    }

    #[test]
    fn every_message_has_wording_in_every_language() {
        for message in [UnknownAddress, AlreadyVerified, InvalidAddress, Undeliverable, TooManyRequests] {
            assert!(Language::ALL.iter().all(|&language| !message.text(language).starts_with("message-")));
        }
    }
}
