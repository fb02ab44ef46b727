//! The keys that sign access tokens and proofs.

use serde::{Deserialize, Serialize};

use super::{Key, Kind, record};
use crate::clock::Timestamp;
use crate::values::Sealed;

/// An RSA key. `sealed` is its PKCS #8 form in base64.
#[derive(Serialize, Deserialize)]
pub struct SigningKey {
    pub id: String,
    pub modulus: String,
    pub exponent: String,
    pub sealed: Sealed,
    /// None for a stack's first key.
    pub signs_from: Option<Timestamp>,
    /// Set when it is given a successor.
    pub published_until: Option<Timestamp>,
}

impl SigningKey {
    pub const PARTITION: &str = "SIGNING-KEY";

    /// Where a stack's first key is.
    pub fn key() -> Key {
        Key::head(Self::PARTITION.to_owned())
    }

    pub(crate) fn key_of(id: &str, signs_from: Option<Timestamp>) -> Key {
        signs_from.map_or_else(Self::key, |_| Key::new(Self::PARTITION, format!("KEY#{id}")))
    }

    pub(crate) fn is_waiting(&self, now: Timestamp) -> bool {
        self.signs_from.is_some_and(|from| from > now)
    }

    pub(crate) fn is_published(&self, now: Timestamp) -> bool {
        self.published_until.is_none_or(|until| until > now)
    }
}

record!(
    SigningKey,
    Kind::SigningKey,
    key = |it| Self::key_of(&it.id, it.signs_from),
    reclaim_at = |it| it.published_until
);
