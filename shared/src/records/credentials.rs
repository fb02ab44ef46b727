//! The stack's own credentials.

use serde::{Deserialize, Serialize};

use super::{AppRecord, Key, Kind, Record};
use crate::clock::Timestamp;
use crate::values::TokenHash;

/// A back-office server that may ask for admin tokens. Its name is its `client_id`.
#[derive(Serialize, Deserialize)]
pub struct AdminClient {
    pub name: String,
    pub secret: TokenHash,
    pub created_at: Timestamp,
}

impl AdminClient {
    pub const PARTITION: &str = "CLIENTS";

    pub fn key(name: &str) -> Key {
        Key::new(Self::PARTITION, format!("CLIENT#{name}"))
    }
}

impl Record for AdminClient {
    const KIND: Kind = Kind::AdminClient;

    fn item_key(&self) -> Key {
        Self::key(&self.name)
    }
}

/// Opens the verification API for one app. It is in the apps' partition, so that one read gives a function both.
#[derive(Clone, Serialize, Deserialize)]
pub struct ApiKey {
    pub name: String,
    pub app: String,
    pub secret: TokenHash,
    pub created_at: Timestamp,
}

impl ApiKey {
    pub const PREFIX: &str = "KEY#";

    pub fn key(secret: &TokenHash) -> Key {
        Key::new(AppRecord::PARTITION, format!("{}{}", Self::PREFIX, secret.as_str()))
    }
}

impl Record for ApiKey {
    const KIND: Kind = Kind::ApiKey;

    fn item_key(&self) -> Key {
        Self::key(&self.secret)
    }
}
