//! A mailed link, stored under its token's hash.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Holder, Key, Kind, record};
use crate::clock::{Timestamp, days};
use crate::values::{AccountId, Address, Epoch, Language, TokenHash};

/// For this long an expired link is reported as expired and not as unknown, its page offers a resend,
/// and its "this wasn't me" still works.
const KNOWN_AFTER_EXPIRY: Duration = days(14);

#[derive(Serialize, Deserialize)]
pub struct Link {
    pub hash: TokenHash,
    /// Where it was sent.
    pub email: Address,
    /// The app whose look its pages have.
    pub app: String,
    pub language: Option<Language>,
    pub purpose: LinkPurpose,
    pub issued_at: Timestamp,
    pub expires_at: Timestamp,
    /// For a change of address, the hash of the same mail's "this wasn't me" secret.
    pub disown: Option<TokenHash>,
    /// The account that sent an invitation, and its access epoch then. A new password ends its invitations.
    pub inviter: Option<(AccountId, Epoch)>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum LinkPurpose {
    /// `disown` is the hash of the same mail's "this wasn't me" secret.
    Verify {
        account: AccountId,
        account_app: String,
        link_epoch: Epoch,
        disown: TokenHash,
    },
    /// Proves a verified account's pending address.
    ChangeAddress {
        account: AccountId,
        link_epoch: Epoch,
    },
    ResetPassword {
        account: AccountId,
        link_epoch: Epoch,
        password_epoch: Epoch,
    },
    UndoChange {
        account: AccountId,
        undo: Epoch,
    },
    Invitation {
        organization: String,
    },
}

impl LinkPurpose {
    pub(crate) fn verify(holder: &Holder, disown: TokenHash) -> Self {
        let Holder { account, app, link_epoch, .. } = holder.clone();
        Self::Verify { account, account_app: app, link_epoch, disown }
    }
}

impl Link {
    pub fn key(hash: &TokenHash) -> Key {
        Key::head(format!("LINK#{}", hash.as_str()))
    }

    /// The app whose webhooks hear of it: the account's own, even if another app asked for the resend.
    pub(crate) fn account_app(&self) -> &str {
        match &self.purpose {
            LinkPurpose::Verify { account_app, .. } => account_app,
            _ => &self.app,
        }
    }

    pub(crate) fn disown_secret(&self) -> Option<&TokenHash> {
        if let LinkPurpose::Verify { disown, .. } = &self.purpose { Some(disown) } else { self.disown.as_ref() }
    }

    pub fn has_expired(&self, now: Timestamp) -> bool {
        self.expires_at <= now
    }

    pub(crate) fn is_forgotten(&self, now: Timestamp) -> bool {
        self.expires_at + KNOWN_AFTER_EXPIRY <= now
    }
}

record!(Link, Kind::Link, key = |it| Self::key(&it.hash), reclaim_at = |it| Some(it.expires_at + KNOWN_AFTER_EXPIRY));
