//! What is left of a request that deleted the very thing by which a repeat of it would be known.

use serde::{Deserialize, Serialize};

use super::{Key, Kind, Record};
use crate::clock::{HOUR, Timestamp};
use crate::values::{Language, TokenHash};

#[derive(Serialize, Deserialize)]
pub struct Receipt {
    digest: TokenHash,
    pub expires_at: Timestamp,
    /// For the look of a page.
    pub app: Option<String>,
    pub language: Option<Language>,
}

impl Receipt {
    /// `receipt_key` names the request, and can be done only once.
    pub(crate) fn new(receipt_key: &str, now: Timestamp) -> Self {
        Self { digest: TokenHash::of(receipt_key), expires_at: now + HOUR, app: None, language: None }
    }

    pub(crate) fn key(digest: &TokenHash) -> Key {
        Key::head(format!("RECEIPT#{}", digest.as_str()))
    }
}

impl Record for Receipt {
    const KIND: Kind = Kind::Receipt;

    fn item_key(&self) -> Key {
        Self::key(&self.digest)
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}
