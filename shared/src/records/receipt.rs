//! Remembers for an hour that a request succeeded, so that a repeat is recognized although its record is deleted.

use serde::{Deserialize, Serialize};

use super::{Key, Kind, record};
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
    /// `receipt_key` identifies the request, which must be one that can succeed only once.
    pub(crate) fn new(receipt_key: &str, now: Timestamp) -> Self {
        Self { digest: TokenHash::of(receipt_key), expires_at: now + HOUR, app: None, language: None }
    }

    pub(crate) fn key(digest: &TokenHash) -> Key {
        Key::head(format!("RECEIPT#{}", digest.as_str()))
    }
}

record!(Receipt, Kind::Receipt, key = |it| Self::key(&it.digest), reclaim_at = |it| Some(it.expires_at));
