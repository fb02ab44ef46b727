//! An account.

use serde::{Deserialize, Serialize};
use url::Url;

use super::{Holder, Key, Kind, Queue, Record};
use crate::clock::{HOUR, Timestamp};
use crate::values::{AccountId, Address, Epoch, Language, Name, PasswordHash, Sealed, TokenHash, Username};

/// The main item of a partition that also holds its events, mail, sign-ins and counters.
#[derive(Clone, Serialize, Deserialize)]
pub struct Account {
    pub id: AccountId,
    /// None once the address has gone back to its owner.
    pub email: Option<Address>,
    pub username: Option<Username>,
    pub name: Option<Name>,
    pub password: Option<PasswordHash>,
    pub source: Source,
    /// The admin API's `accountId`, if one was given.
    pub external_id: Option<Name>,
    pub auto_provisioned: bool,
    pub app: String,
    pub language: Option<Language>,
    pub created_at: Timestamp,
    pub verified_at: Option<Timestamp>,
    pub ever_verified: bool,
    pub ever_signed_in: bool,
    /// Links work only while they carry this.
    pub link_epoch: Epoch,
    /// Sign-ins and reset links work only while they carry this.
    pub password_epoch: Epoch,
    /// A change of address that is waiting for its link to be used.
    pub pending: Option<PendingAddress>,
    /// Oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub undos: Vec<Undo>,
    pub membership: Option<Membership>,
    /// Support gave it its address, so it belongs to whoever proves that mailbox.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub placed_by_support: bool,
    pub recovery: Option<Recovery>,
    /// Where the links of its first mail pointed, if not at the hosted page.
    pub link_base: Option<Url>,
    /// What an imported hash needs besides the password: Firebase's signer key.
    pub sealed: Option<Sealed>,
    /// Set by a change of password, which ends sign-ins but no reset link: a thief must not be able to end those.
    pub sign_in_epoch: Option<Epoch>,
}

/// The latest use of a reset or undo link, kept so that a second use of the same link is recognized.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Recovery {
    pub link: TokenHash,
    pub at: Timestamp,
    /// The account's password epoch just after the link was used.
    pub password_epoch: Epoch,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    SelfRegistered,
    Admin,
    Import,
}

/// An address that the account has asked for; its own, if it has canceled a change. It is not claimed until its link is used,
/// and then `epoch` becomes the account's link epoch.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PendingAddress {
    pub email: Address,
    pub epoch: Epoch,
}

/// A change of address that can still be undone.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Undo {
    pub id: Epoch,
    pub expires_at: Timestamp,
    /// The digest of the address that it restores. The first release did not keep it.
    pub address: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Membership {
    pub organization: String,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Owner,
    Member,
}

impl Account {
    /// Unverified, and with no address until it is given a claim on one.
    pub(crate) fn new(id: AccountId, source: Source, app: &str, language: Option<Language>, now: Timestamp) -> Self {
        Self {
            id,
            email: None,
            username: None,
            name: None,
            password: None,
            source,
            external_id: None,
            auto_provisioned: false,
            app: app.to_owned(),
            language,
            created_at: now,
            verified_at: None,
            ever_verified: false,
            ever_signed_in: false,
            link_epoch: Epoch::generate(),
            password_epoch: Epoch::generate(),
            pending: None,
            undos: Vec::new(),
            membership: None,
            placed_by_support: false,
            recovery: None,
            link_base: None,
            sealed: None,
            sign_in_epoch: None,
        }
    }

    pub fn partition(id: AccountId) -> String {
        format!("ACCOUNT#{id}")
    }

    pub fn key(id: AccountId) -> Key {
        Key::head(Self::partition(id))
    }

    /// The id that an admin or an import gave it, or else its own.
    pub fn external_or_own_id(&self) -> String {
        self.external_id.clone().map_or_else(|| self.id.to_string(), Into::into)
    }

    pub fn is_verified(&self) -> bool {
        self.verified_at.is_some()
    }

    /// It is self-registered and has never been verified or signed in to, so deleting it loses nothing.
    pub fn is_unused(&self) -> bool {
        self.source == Source::SelfRegistered && !self.ever_verified && !self.ever_signed_in
    }

    pub(crate) fn mark_verified(&mut self, now: Timestamp) {
        self.verified_at = Some(now);
        self.ever_verified = true;
    }

    /// Sign-ins work only while they carry this.
    pub(crate) fn access_epoch(&self) -> &Epoch {
        self.sign_in_epoch.as_ref().unwrap_or(&self.password_epoch)
    }

    /// Ends every sign-in, reset link and pending change of address.
    pub(crate) fn end_access(&mut self) {
        self.password_epoch = Epoch::generate();
        self.sign_in_epoch = None;
        self.pending = None;
    }

    /// Records the use of a reset or undo link: replaces the password, and ends all earlier access.
    pub(crate) fn recover(&mut self, link: &TokenHash, password: Option<PasswordHash>, now: Timestamp) {
        (self.password, self.sealed) = (password, None);
        self.end_access();
        self.recovery = Some(Recovery { link: link.clone(), at: now, password_epoch: self.password_epoch.clone() });
    }

    /// Its latest recovery, unless its access has been ended again since.
    pub(crate) fn current_recovery(&self) -> Option<&Recovery> {
        self.recovery.as_ref().filter(|recovery| recovery.password_epoch == self.password_epoch)
    }

    /// The same, if it was in the last hour.
    pub(crate) fn recent_recovery(&self, now: Timestamp) -> Option<&Recovery> {
        self.current_recovery().filter(|recovery| recovery.at + HOUR > now)
    }

    pub(crate) fn as_holder(&self) -> Holder {
        Holder {
            account: self.id,
            link_epoch: self.link_epoch.clone(),
            verified: self.is_verified(),
            name: self.name.clone(),
            app: self.app.clone(),
            language: self.language,
            link_base: self.link_base.clone(),
        }
    }
}

impl Record for Account {
    const KIND: Kind = Kind::Account;

    fn item_key(&self) -> Key {
        Self::key(self.id)
    }

    fn due(&self) -> Option<(Queue, Timestamp)> {
        self.is_unused().then_some((Queue::Purge, self.created_at))
    }
}
