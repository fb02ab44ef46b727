//! The mark that an account leaves while it is being erased.

use serde::{Deserialize, Serialize};

use super::{Account, Key, Kind, Queue, Record};
use crate::clock::Timestamp;
use crate::values::AccountId;

/// Written when an account is deleted and removed after everything else in its partition,
/// so that cleanup can finish an erasure that was cut short.
#[derive(Serialize, Deserialize)]
pub struct Erasure {
    pub account: AccountId,
    pub began_at: Timestamp,
    /// Tells apart the marks of requests that wrote to the partition after its sweep.
    pub latecomer: Option<String>,
}

impl Erasure {
    pub const PREFIX: &str = "ERASURE";

    pub fn key(account: AccountId) -> Key {
        Key::new(Account::partition(account), Self::PREFIX)
    }
}

impl Record for Erasure {
    const KIND: Kind = Kind::Erasure;

    fn item_key(&self) -> Key {
        let Key { pk, sk } = Self::key(self.account);
        Key::new(pk, format!("{sk}{}", self.latecomer.as_deref().unwrap_or_default()))
    }

    fn due(&self) -> Option<(Queue, Timestamp)> {
        Some((Queue::Erasure, self.began_at))
    }
}
