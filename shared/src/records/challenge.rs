//! What a code can complete, besides a verification: a sign-up, an app registration and a sign-in.

use serde::{Deserialize, Serialize};

use super::{Account, Key, Kind, Spent, record};
use crate::clock::Timestamp;
use crate::values::{AccountId, Address, Epoch, Language, Name, PasswordHash, Sealed, TokenHash};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct IssuedCode {
    /// The master secret's version.
    pub key: String,
    /// Keyed, because a plain hash of six digits is no secret.
    pub mac: String,
    pub issued_at: Timestamp,
    pub expires_at: Timestamp,
}

/// An account that does not exist yet. It already has its id and its partition, so its mail and
/// events become the account's.
#[derive(Serialize, Deserialize)]
pub struct SignUp {
    pub id: AccountId,
    pub email: Address,
    pub name: Option<Name>,
    pub password: PasswordHash,
    pub joining: Option<Joining>,
    pub app: String,
    pub language: Option<Language>,
    pub codes: Vec<IssuedCode>,
    pub expires_at: Timestamp,
    /// Accounts are hidden, and the address had one when this began.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_decoy: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Joining {
    NewOrganization { name: Name },
    Invited { invitation: TokenHash, organization: String },
}

impl SignUp {
    pub fn key(id: AccountId) -> Key {
        Key::new(Account::partition(id), "SIGNUP")
    }
}

record!(SignUp, Kind::SignUp, key = |it| Self::key(it.id), reclaim_at = |it| Some(it.expires_at));

/// Proves an address for an app that keeps its own users.
#[derive(Clone, Serialize, Deserialize)]
pub struct Registration {
    pub id: String,
    pub app: String,
    pub email: Address,
    pub language: Option<Language>,
    pub validation: Option<Validation>,
    pub expires_at: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Validation {
    pub id: String,
    pub codes: Vec<IssuedCode>,
    pub demo: bool,
    pub validated_at: Option<Timestamp>,
}

impl Registration {
    pub fn key(id: &str) -> Key {
        Key::head(format!("REGISTRATION#{id}"))
    }

    pub fn is_completed(&self) -> bool {
        self.validation.as_ref().is_some_and(|validation| validation.validated_at.is_some())
    }
}

record!(Registration, Kind::Registration, key = |it| Self::key(&it.id), reclaim_at = |it| Some(it.expires_at));

/// A request to sign in by code, stored under its challenge's hash. It lives only for minutes, and an erasure does
/// not find it, so it spells out neither the address nor the account.
#[derive(Serialize, Deserialize)]
pub(crate) struct LoginChallenge {
    pub id: TokenHash,
    /// The address.
    pub sealed: Sealed,
    /// The digest of the id of the account that had the address, and its password epoch then.
    pub holder: Option<(TokenHash, Epoch)>,
    pub app: String,
    pub language: Option<Language>,
    pub codes: Vec<IssuedCode>,
    pub expires_at: Timestamp,
    /// What signing in gives back.
    #[serde(default)]
    pub spent: Vec<Spent>,
}

impl LoginChallenge {
    pub fn key(id: &TokenHash) -> Key {
        Key::head(format!("LOGIN#{}", id.as_str()))
    }
}

record!(LoginChallenge, Kind::LoginChallenge, key = |it| Self::key(&it.id), reclaim_at = |it| Some(it.expires_at));
