//! The other names by which an account is found: its username, and its `accountId`.

use serde::{Deserialize, Serialize};

use super::{Account, Key, Kind, record};
use crate::values::{AccountId, TokenHash, Username};

/// Its key is what makes a username unique.
#[derive(Serialize, Deserialize)]
pub struct UsernameClaim {
    pub username: Username,
    pub account: AccountId,
}

impl UsernameClaim {
    pub fn key(username: &Username) -> Key {
        Key::head(format!("USERNAME#{}", username.folded()))
    }
}

record!(UsernameClaim, Kind::Username, key = |it| Self::key(&it.username));

/// Leads from an `accountId` to one of the accounts that have it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Alias {
    pub digest: TokenHash,
    pub account: AccountId,
}

impl Alias {
    pub fn of(account: &Account) -> Option<Self> {
        Some(Self { digest: TokenHash::of(account.external_id.as_ref()?.as_str()), account: account.id })
    }

    pub fn partition(digest: &TokenHash) -> String {
        format!("ALIAS#{}", digest.as_str())
    }
}

record!(Alias, Kind::Alias, key = |it| Key::new(Self::partition(&it.digest), it.account.to_string()));
