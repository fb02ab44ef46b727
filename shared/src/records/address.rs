//! All that is known about one address: who holds it, what it has been sent, and whether it may be mailed.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Key, Kind, Record};
use crate::clock::{DAY, Timestamp};
use crate::values::{AccountId, Address, Epoch, Language, Name};

/// Its key is what makes an address unique. The budgets are here too, so that a mail is counted by
/// the same write that queues it and a refused request spends nothing.
#[derive(Serialize, Deserialize)]
pub struct AddressRecord {
    digest: String,
    pub holder: Option<Holder>,
    pub suppression: Option<Suppression>,
    #[serde(default)]
    verification_mails: Vec<Timestamp>,
    #[serde(default)]
    reset_mails: Vec<Timestamp>,
}

/// A copy of what a resend needs from the account, which saves it a round trip.
/// Every write to those fields of the account writes this in the same transaction.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Holder {
    pub account: AccountId,
    pub link_epoch: Epoch,
    pub verified: bool,
    pub name: Option<Name>,
    pub app: String,
    pub language: Option<Language>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Suppression {
    pub cause: SuppressionCause,
    /// What the receiving server or the provider said.
    pub detail: String,
    pub at: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum SuppressionCause {
    Bounce,
    Complaint,
}

/// Resets have their own, so that a stranger who uses up the first cannot block recovery.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Budget {
    Verification,
    Reset,
}

impl AddressRecord {
    pub(crate) fn new(address: &Address) -> Self {
        Self {
            digest: address.digest(),
            holder: None,
            suppression: None,
            verification_mails: vec![],
            reset_mails: vec![],
        }
    }

    pub fn key(address: &Address) -> Key {
        Self::key_of_digest(&address.digest())
    }

    fn key_of_digest(digest: &str) -> Key {
        Key::head(format!("ADDRESS#{digest}"))
    }

    pub fn account(&self) -> Option<AccountId> {
        self.holder.as_ref().map(|holder| holder.account)
    }

    /// Counts one mail, or says how long until there is room for it. Each window allows so many in so long.
    pub(crate) fn spend(
        &mut self,
        budget: Budget,
        windows: [(usize, Duration); 3],
        now: Timestamp,
    ) -> Result<(), Duration> {
        let room_at = self.room_at(budget, windows);
        if room_at > now {
            return Err(room_at.since(now));
        }
        let sent = match budget {
            Budget::Verification => &mut self.verification_mails,
            Budget::Reset => &mut self.reset_mails,
        };
        sent.retain(|at| *at + DAY > now);
        sent.push(now);
        sent.sort();
        Ok(())
    }

    /// From when there is room for another mail.
    pub(crate) fn room_at(&self, budget: Budget, windows: [(usize, Duration); 3]) -> Timestamp {
        let sent = if budget == Budget::Reset { &self.reset_mails } else { &self.verification_mails };
        let windows = windows.into_iter().filter(|(_, window)| !window.is_zero());
        let ends = windows.filter_map(|(allowed, window)| Some(*sent.iter().nth_back(allowed - 1)? + window));
        ends.max().unwrap_or_default()
    }

    /// For when the mailbox's owner takes the address back: what a stranger spent must not hold them up.
    pub(crate) fn restore_verification_budget(&mut self) {
        self.verification_mails.clear();
    }

    fn last_mail(&self) -> Option<Timestamp> {
        self.verification_mails.iter().chain(&self.reset_mails).max().copied()
    }

    fn is_only_budget(&self) -> bool {
        self.holder.is_none() && self.suppression.is_none()
    }
}

impl Record for AddressRecord {
    const KIND: Kind = Kind::Address;

    fn item_key(&self) -> Key {
        Self::key_of_digest(&self.digest)
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        self.last_mail().filter(|_| self.is_only_budget()).map(|at| at + DAY)
    }

    fn is_empty(&self) -> bool {
        self.is_only_budget() && self.last_mail().is_none()
    }
}
