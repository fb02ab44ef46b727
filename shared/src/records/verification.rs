//! A verification: the proof of one address for an app that keeps its own users.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;

use super::{IssuedCode, Key, Kind, ProofMethod, Record};
use crate::clock::{Timestamp, days};
use crate::values::{Address, Language, Name, Sealed, TokenHash, VerificationId};

/// How long it can be fetched after it has ended.
pub(super) const KEPT_FOR: Duration = days(30);

/// Heads the partition that also holds its mail and counters.
#[derive(Clone, Serialize, Deserialize)]
pub struct Verification {
    pub id: VerificationId,
    pub app: String,
    pub email: Address,
    pub reference: Option<String>,
    pub method: ProofMethod,
    pub return_url: Option<Url>,
    pub language: Option<Language>,
    pub name: Option<Name>,
    pub client_ip: Option<String>,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub ended: Option<(Ending, Timestamp)>,
    /// When its last guess was used up.
    pub locked_at: Option<Timestamp>,
    pub codes: Vec<IssuedCode>,
    /// Oldest first.
    pub mails: Vec<Mailing>,
    /// When the hosted page may ask for another mail.
    pub resend_at: Timestamp,
    /// The digest of the [`Pointer`] that leads here.
    pub pointer: Option<TokenHash>,
    /// In the Twilio format, the code, which is sent again as it is. For a test, the code and link that replies show.
    pub sealed: Option<Sealed>,
    /// The caller chose the code, so knowing it proves no mailbox.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub custom_code: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Verified(VerifiedBy),
    Canceled,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum VerifiedBy {
    Link,
    Code,
    // The caller's own code, or its own word.
    Caller,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Pending,
    Verified,
    Canceled,
    Expired,
    Failed,
}

/// One mail's secrets.
#[derive(Clone, Serialize, Deserialize)]
pub struct Mailing {
    pub at: Timestamp,
    pub link: Option<TokenHash>,
    pub not_me: TokenHash,
    /// The digest of the `Idempotency-Key` that a resend came with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub request: Option<TokenHash>,
}

impl Verification {
    pub const LONGEST_LIFE: Duration = days(7);

    pub fn key(id: &VerificationId) -> Key {
        Key::head(format!("VERIFICATION#{}", id.digits()))
    }

    pub fn status(&self, now: Timestamp) -> Status {
        match self.ended {
            Some((Ending::Verified(_), _)) => Status::Verified,
            Some((Ending::Canceled, _)) => Status::Canceled,
            None if self.failed_at().is_some() => Status::Failed,
            None if self.expires_at <= now => Status::Expired,
            None => Status::Pending,
        }
    }

    pub(crate) fn is_twilios(&self) -> bool {
        self.sealed.is_some()
    }

    pub(crate) fn forgotten_at(&self) -> Timestamp {
        self.ended.map(|(_, at)| at).or(self.failed_at()).unwrap_or(self.expires_at) + KEPT_FOR
    }

    /// A link does not depend on the guesses.
    fn failed_at(&self) -> Option<Timestamp> {
        self.locked_at.filter(|_| self.method == ProofMethod::Code)
    }
}

impl Record for Verification {
    const KIND: Kind = Kind::Verification;

    fn item_key(&self) -> Key {
        Self::key(&self.id)
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        Some(self.forgotten_at())
    }
}

/// Leads a request to the verification that an earlier one made: from an `Idempotency-Key`, from the reference of a
/// change of address, or in the Twilio format from the address. Its key is what makes that verification the only one.
#[derive(Serialize, Deserialize)]
pub(crate) struct Pointer {
    pub digest: TokenHash,
    pub verification: VerificationId,
    /// The digest of the first request's fields, which a repeat must have too.
    pub request: Option<TokenHash>,
    pub expires_at: Timestamp,
}

impl Pointer {
    pub fn key(digest: &TokenHash) -> Key {
        Key::head(format!("POINTER#{}", digest.as_str()))
    }
}

impl Record for Pointer {
    const KIND: Kind = Kind::Pointer;

    fn item_key(&self) -> Key {
        Self::key(&self.digest)
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        Some(self.expires_at)
    }
}
