//! One sign-in: a chain of refresh tokens, of which only the newest works.

use serde::{Deserialize, Serialize};

use super::{Account, Key, Kind, record};
use crate::clock::Timestamp;
use crate::values::{AccountId, Epoch, Sealed, TokenHash};

#[derive(Serialize, Deserialize)]
pub struct SignIn {
    pub account: AccountId,
    /// The hash of the part that all of the chain's tokens share.
    pub id: TokenHash,
    pub password_epoch: Epoch,
    /// None until the code API's `authToken` is exchanged.
    pub refresh: Option<TokenHash>,
    pub expires_at: Timestamp,
    pub previous: Option<PreviousToken>,
    /// These are for the person's own list of sign-ins. The first release did not keep them.
    pub began_at: Option<Timestamp>,
    pub last_use: Option<LastUse>,
}

#[derive(Serialize, Deserialize)]
pub struct LastUse {
    pub at: Timestamp,
    pub ip: Option<String>,
    pub user_agent: Option<String>,
}

/// The refresh token before the newest. For a moment it gives the newest again.
#[derive(Serialize, Deserialize)]
pub struct PreviousToken {
    pub hash: TokenHash,
    pub until: Timestamp,
    pub successor: Sealed,
}

impl SignIn {
    pub const PREFIX: &str = "SIGNIN#";

    pub fn key(account: AccountId, id: &TokenHash) -> Key {
        Key::new(Account::partition(account), format!("{}{}", Self::PREFIX, id.as_str()))
    }

    pub(crate) fn is_live(&self, account: &Account, now: Timestamp) -> bool {
        self.password_epoch == *account.access_epoch() && self.expires_at > now
    }
}

record!(SignIn, Kind::SignIn, key = |it| Self::key(it.account, &it.id), reclaim_at = |it| Some(it.expires_at));
