//! The keys that sign access tokens and proofs.

use serde::{Deserialize, Serialize};

use super::{Key, Kind, Record};
use crate::values::Sealed;

/// The RSA key. `sealed` is its PKCS #8 form in base64.
#[derive(Serialize, Deserialize)]
pub struct SigningKey {
    pub id: String,
    pub modulus: String,
    pub exponent: String,
    pub sealed: Sealed,
}

impl SigningKey {
    pub fn key() -> Key {
        Key::head("SIGNING-KEY".to_owned())
    }
}

impl Record for SigningKey {
    const KIND: Kind = Kind::SigningKey;

    fn item_key(&self) -> Key {
        Self::key()
    }
}
