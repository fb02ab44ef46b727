//! What the table holds. The serialized form of these types is the stored format, which
//! docs/stored-format.md describes and every later release must be able to read.

mod account;
mod added;
mod address;
mod app;
mod backlog;
mod brake;
mod challenge;
mod class;
mod credentials;
mod erasure;
mod event;
mod figures;
mod inbox;
mod job;
mod link;
mod names;
mod organization;
mod payload;
mod proof;
mod purpose;
mod quota;
mod receipt;
mod reference;
mod sign_in;
mod signing_key;
mod terms;
mod verification;

use std::fmt;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use self::account::{Account, Membership, PendingAddress, Recovery, Role, Source, Undo};
pub(crate) use self::added::{Added, Spent};
pub use self::address::{AddressRecord, Budget, Holder, Suppression, SuppressionCause};
pub(crate) use self::address::{ListedSignUp, MailBudget};
pub use self::app::{App, AppRecord, AppSecrets, Flow};
pub use self::backlog::Lane;
pub(crate) use self::backlog::{Backlog, TURNS_FOR_ONE_BULK};
pub(crate) use self::brake::{Brakes, Harm, MailSource, SourceRecord, TRICKLE};
pub(crate) use self::challenge::LoginChallenge;
pub use self::challenge::{IssuedCode, Joining, Registration, SignUp, Validation};
pub(crate) use self::class::MailMark;
pub use self::class::{MailClass, Shares};
pub(crate) use self::credentials::ConsoleSession;
pub use self::credentials::{AdminClient, AdminRole, ApiKey};
pub use self::erasure::Erasure;
pub use self::event::{Action, Event};
pub(crate) use self::figures::Figures;
pub(crate) use self::inbox::Inbox;
pub use self::job::{Delivery, Hold, Job, JobStatus, MailJob, WebhookJob};
pub use self::link::{Link, LinkPurpose};
pub(crate) use self::names::Alias;
pub use self::names::UsernameClaim;
pub use self::organization::Organization;
pub use self::payload::MailPayload;
pub use self::proof::Browser;
pub(crate) use self::proof::{IssuedTicket, Proof};
pub use self::purpose::{ProofMethod, Purpose, PurposeRules};
pub use self::quota::{Booking, Quota};
pub use self::receipt::Receipt;
pub(crate) use self::reference::ReferenceEntry;
pub use self::reference::Scope;
pub use self::sign_in::{LastUse, PreviousToken, SignIn};
pub use self::signing_key::SigningKey;
pub use self::terms::Terms;
pub(crate) use self::verification::Pointer;
pub use self::verification::{Ending, Mailing, Status, Verification, VerifiedBy};
use crate::clock::{Timestamp, days};
pub use crate::kind::Kind;
use crate::values::{AccountId, VerificationId};

/// The `v` attribute of every item.
pub const FORMAT_VERSION: u32 = 1;

/// Longer than any link is kept, because erasure finds an account's links through its mail jobs.
pub(crate) const MAIL_KEPT_FOR: Duration = days(30);

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Key {
    pub pk: String,
    pub sk: String,
}

impl Key {
    pub fn new(pk: impl Into<String>, sk: impl Into<String>) -> Self {
        Self { pk: pk.into(), sk: sk.into() }
    }

    /// The account whose partition this key is in.
    pub fn account(&self) -> Option<AccountId> {
        AccountId::parse(self.pk.strip_prefix("ACCOUNT#")?)
    }

    /// The id of the app registration whose partition this key is in.
    pub(crate) fn registration(&self) -> Option<&str> {
        self.pk.strip_prefix("REGISTRATION#")
    }

    /// The id of the organization whose partition this key is in.
    pub(crate) fn organization(&self) -> Option<&str> {
        self.pk.strip_prefix("ORGANIZATION#")
    }

    /// The verification whose partition this key is in.
    pub(crate) fn verification(&self) -> Option<VerificationId> {
        Some(VerificationId::split_off(self.pk.strip_prefix("VERIFICATION#")?)?.0)
    }

    /// The key of a record that has a partition to itself, or heads one.
    fn head(pk: String) -> Self {
        Self::new(pk, "-")
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}|{}", self.pk, self.sk)
    }
}

/// The kinds of work that the sparse index finds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Queue {
    UrgentMail,
    Mail,
    BulkMail,
    Webhook,
    FailedWebhook,
    /// Filed under the time of sign-up, so that a changed retention applies to existing accounts.
    Purge,
    Erasure,
}

impl Queue {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::UrgentMail => "urgent-mail",
            Self::Mail => "mail",
            Self::BulkMail => "bulk-mail",
            Self::Webhook => "webhook",
            Self::FailedWebhook => "failed-webhook",
            Self::Purge => "purge",
            Self::Erasure => "erasure",
        }
    }
}

pub trait Record: Serialize + DeserializeOwned + Send + Sync {
    const KIND: Kind;

    fn item_key(&self) -> Key;

    /// When TTL may reclaim the space. Rules never rely on it: they check expiry themselves.
    fn reclaim_at(&self) -> Option<Timestamp> {
        None
    }

    /// The queue in which the sparse index lists it, and under which time.
    fn due(&self) -> Option<(Queue, Timestamp)> {
        None
    }

    /// If true, writing the record deletes it instead.
    fn is_empty(&self) -> bool {
        false
    }
}

/// Implements [`Record`] for a type that is never in a [`Queue`] and never empty.
macro_rules! record {
    ($type:ty, $kind:expr, key = $key:expr $(, reclaim_at = $reclaim_at:expr)?) => {
        impl $crate::records::Record for $type {
            const KIND: Kind = $kind;

            fn item_key(&self) -> Key {
                ($key as fn(&Self) -> Key)(self)
            }

            $(fn reclaim_at(&self) -> Option<Timestamp> {
                ($reclaim_at as fn(&Self) -> Option<Timestamp>)(self)
            })?
        }
    };
}
pub(crate) use record;
