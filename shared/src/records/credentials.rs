//! The stack's own credentials.

use serde::{Deserialize, Serialize};

use super::{AppRecord, Key, Kind, record};
use crate::clock::Timestamp;
use crate::values::{Invalid, TokenHash};

/// What an admin client may do.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AdminRole {
    Viewer,
    Support,
    #[default]
    Admin,
}

impl AdminRole {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let role = [Self::Viewer, Self::Support, Self::Admin].into_iter().find(|role| role.name() == text);
        role.ok_or_else(|| Invalid::new("role", "The roles are viewer, support and admin"))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Support => "support",
            Self::Admin => "admin",
        }
    }
}

/// A back-office server that may ask for admin tokens, or a member of staff at the console. Its name is its `client_id`.
#[derive(Serialize, Deserialize)]
pub struct AdminClient {
    pub name: String,
    pub secret: TokenHash,
    pub created_at: Timestamp,
    #[serde(default)]
    pub role: AdminRole,
}

impl AdminClient {
    pub const PARTITION: &str = "CLIENTS";

    pub fn key(name: &str) -> Key {
        Key::new(Self::PARTITION, format!("CLIENT#{name}"))
    }
}

record!(AdminClient, Kind::AdminClient, key = |it| Self::key(&it.name));

/// A sign-in at the console, stored under its cookie's hash.
#[derive(Serialize, Deserialize)]
pub(crate) struct ConsoleSession {
    pub id: TokenHash,
    pub client: String,
    /// The client's, so that a new client of the same name inherits no session.
    pub secret: TokenHash,
    pub expires_at: Timestamp,
}

impl ConsoleSession {
    pub fn key(id: &TokenHash) -> Key {
        Key::head(format!("CONSOLE#{}", id.as_str()))
    }
}

record!(ConsoleSession, Kind::ConsoleSession, key = |it| Self::key(&it.id), reclaim_at = |it| Some(it.expires_at));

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

record!(ApiKey, Kind::ApiKey, key = |it| Self::key(&it.secret));
