//! Identifiers. None of them is a secret.

use std::fmt;
use std::sync::atomic::{AtomicU16, Ordering};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use crate::clock::Timestamp;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct AccountId(Uuid);

impl AccountId {
    pub fn generate() -> Self {
        Self(Uuid::new_v4())
    }

    pub fn parse(text: &str) -> Option<Self> {
        Uuid::parse_str(text).ok().map(Self)
    }

    /// An id that depends only on `name` and that no account has: its UUID version is not 4.
    pub(crate) fn stand_in(name: &str) -> Self {
        let mut bytes = [0; 16];
        bytes.copy_from_slice(&Sha256::digest(name)[..16]);
        Self(uuid::Builder::from_custom_bytes(bytes).into_uuid())
    }

    /// 32 hex digits.
    pub(crate) fn compact(self) -> String {
        self.0.simple().to_string()
    }
}

impl fmt::Display for AccountId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl From<AccountId> for String {
    fn from(id: AccountId) -> Self {
        id.to_string()
    }
}

impl TryFrom<String> for AccountId {
    type Error = uuid::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Uuid::parse_str(&text).map(Self)
    }
}

/// A random value that an account's links or sign-ins must match to be valid.
/// Giving the account a new one revokes all of them in a single write.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Epoch(String);

impl Epoch {
    pub fn generate() -> Self {
        Self(random_hex::<8>())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

pub fn random_hex<const BYTES: usize>() -> String {
    hex::encode(rand::random::<[u8; BYTES]>())
}

/// 24 hex digits that sort by time, and within one millisecond by the order in which this process made them.
pub fn sortable_id(now: Timestamp) -> String {
    static SEQUENCE: AtomicU16 = AtomicU16::new(0);
    format!("{:012x}{:04x}{}", now.millis(), SEQUENCE.fetch_add(1, Ordering::Relaxed), random_hex::<4>())
}
