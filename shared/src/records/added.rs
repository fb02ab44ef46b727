//! Fields that records have gained since their Rust types were released. Those types cannot gain a member, so these
//! travel beside the record in `Stored`, and are kept in the item's attribute `added`.

use serde::{Deserialize, Serialize};

use super::{Key, MailSource, Proof, Terms};
use crate::clock::Timestamp;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Added {
    /// Of a verification.
    #[serde(skip_serializing_if = "is_default")]
    pub terms: Terms,
    #[serde(skip_serializing_if = "is_default")]
    pub proof: Proof,
    /// One for each of a verification's mails, if its success gives them back.
    #[serde(skip_serializing_if = "is_default")]
    pub spent: Vec<Spent>,
    /// When a verification's newest mail is expected to leave, if it has to wait.
    #[serde(skip_serializing_if = "is_default")]
    pub leaves_at: Option<Timestamp>,
    /// Of a mail that the brake may slow.
    #[serde(skip_serializing_if = "is_default")]
    pub source: Option<MailSource>,
    /// Of an API key.
    #[serde(skip_serializing_if = "is_default")]
    pub is_test_key: bool,
    /// Of a mail job.
    #[serde(skip_serializing_if = "is_default")]
    pub has_hard_bounced: bool,
    /// Of a mail job. It is an attribute of its own, because one update cannot both make `added` and add to it.
    #[serde(skip)]
    pub delivered_at: Option<Timestamp>,
    /// Of a verification that was read together with its newest mail. It is not stored.
    #[serde(skip)]
    pub mail_delivered_at: Option<Timestamp>,
}

/// What one mail has used up: the time under which the address's budget lists it, and the key of the IP address's
/// counter with the id under which that lists it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Spent(pub Timestamp, pub Option<(Key, String)>);

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
