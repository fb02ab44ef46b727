//! All that is known about one address: who holds it, what it has been sent, and whether it may be mailed.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;

use super::{Key, Kind, MAIL_KEPT_FOR, Purpose, Record};
use crate::clock::{DAY, HOUR, Timestamp, days};
use crate::values::{AccountId, Address, Epoch, Language, Name};

/// Each makes the record larger, and a write costs double past 1 KB.
const MOST_TRACES: usize = 8;
/// So many mails, each within this time of the last, suppress an address with soft bounces for an unknown mailbox.
const UNKNOWN_MAILBOX_BOUNCES: (u8, Duration) = (3, days(30));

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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    hidden_resends: Vec<Timestamp>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    login_mails: Vec<Timestamp>,
    /// By app and purpose.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    purpose_mails: BTreeMap<String, Vec<Timestamp>>,
    /// The newest mail that an admin has cleared from the budgets. Its link may still work.
    cleared_mail: Option<Timestamp>,
    /// People have tried to register it with different passwords, so the holder's password may be a stranger's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) contested: bool,
    /// Sign-ups by code that have not become accounts, oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) sign_ups: Vec<ListedSignUp>,
    /// Until then no import gives the address a password again, even if its account has moved away.
    pub(crate) imported_until: Option<Timestamp>,
    /// Where its latest mails are kept, if not with an account. Oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    traces: Vec<(String, Timestamp)>,
    /// Its last hard bounce was the sender's fault. The provider may have put it on its own list all the same.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) bounced_by_senders_fault: bool,
    /// How many mails have had a soft bounce for an unknown mailbox, and until when they count.
    unknown_mailbox: Option<(u8, Timestamp)>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct ListedSignUp {
    pub id: AccountId,
    pub expires_at: Timestamp,
    /// When the last of its events and mail records is reclaimed.
    pub traces_until: Timestamp,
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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub link_base: Option<Url>,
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
    /// While accounts are hidden, a resend counts even if it mails nothing. Sign-ups are not held to that count.
    HiddenResend,
    /// Codes for signing in.
    Login,
}

/// Which of an address's budgets a mail is counted in.
#[derive(Clone)]
pub(crate) enum MailBudget {
    Shared(Budget),
    /// One app's, for one purpose.
    Own(String, Purpose),
}

impl MailBudget {
    pub fn of_verification(app: &str, purpose: Option<Purpose>) -> Self {
        purpose.map_or(Self::Shared(Budget::Verification), |it| Self::Own(format!("{app}#{}", it.name()), it))
    }
}

impl AddressRecord {
    pub(crate) fn new(address: &Address) -> Self {
        Self {
            digest: address.digest(),
            holder: None,
            suppression: None,
            verification_mails: vec![],
            reset_mails: vec![],
            hidden_resends: vec![],
            login_mails: vec![],
            purpose_mails: BTreeMap::new(),
            cleared_mail: None,
            contested: false,
            sign_ups: vec![],
            imported_until: None,
            traces: vec![],
            bounced_by_senders_fault: false,
            unknown_mailbox: None,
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

    pub(crate) fn is_verified(&self) -> bool {
        self.holder.as_ref().is_some_and(|holder| holder.verified)
    }

    fn mails_in(&mut self, budget: &MailBudget) -> &mut Vec<Timestamp> {
        match budget {
            MailBudget::Shared(Budget::Verification) => &mut self.verification_mails,
            MailBudget::Shared(Budget::Reset) => &mut self.reset_mails,
            MailBudget::Shared(Budget::HiddenResend) => &mut self.hidden_resends,
            MailBudget::Shared(Budget::Login) => &mut self.login_mails,
            MailBudget::Own(name, _) => self.purpose_mails.entry(name.clone()).or_default(),
        }
    }

    pub(crate) fn spend(&mut self, budget: &MailBudget, now: Timestamp) {
        self.purpose_mails.retain(|_, sent| sent.last().is_some_and(|at| *at + DAY > now));
        let sent = self.mails_in(budget);
        sent.retain(|at| *at + DAY > now);
        sent.push(now);
    }

    /// Takes back the mail that was counted `at` that time. False if the budget does not list it.
    pub(crate) fn refund(&mut self, budget: &MailBudget, at: Timestamp) -> bool {
        let sent = self.mails_in(budget);
        let was_listed = sent.iter().position(|listed| *listed == at).map(|index| sent.remove(index)).is_some();
        self.purpose_mails.retain(|_, sent| !sent.is_empty());
        was_listed
    }

    /// From when there is room for another mail. Each window is a number of mails and a length of time.
    pub(crate) fn room_at(&self, budget: &MailBudget, windows: [(usize, Duration); 3]) -> Timestamp {
        let (sent, lets_somebody_in) = match budget {
            MailBudget::Shared(Budget::Verification) => (self.verification_mails.clone(), false),
            MailBudget::Shared(Budget::Login) => (self.login_mails.clone(), false),
            MailBudget::Shared(Budget::HiddenResend) => {
                ([&self.verification_mails[..], &self.hidden_resends].concat(), false)
            }
            MailBudget::Shared(Budget::Reset) => (self.reset_mails.clone(), true),
            MailBudget::Own(name, purpose) => {
                (self.purpose_mails.get(name).cloned().unwrap_or_default(), purpose.is_for_known_person())
            }
        };
        let room_at = room_after(sent.clone(), &windows);
        // One such mail an hour is always allowed, so that a stranger who uses up the day cannot shut the owner out.
        if lets_somebody_in { room_at.min(room_after(sent, &[(1, HOUR)])) } else { room_at }
    }

    /// For when the mailbox's owner takes the address back: what a stranger spent must not hold them up.
    pub(crate) fn restore_verification_budget(&mut self) {
        self.verification_mails.clear();
        self.hidden_resends.clear();
    }

    pub(crate) fn restore_budgets(&mut self) {
        self.cleared_mail = self.last_mail().filter(|_| self.holder.is_some());
        self.restore_verification_budget();
        self.reset_mails.clear();
        self.login_mails.clear();
        self.purpose_mails.clear();
    }

    /// Counts a soft bounce for an unknown mailbox. True if that makes enough to suppress, and the count starts again.
    pub(crate) fn count_unknown_mailbox(&mut self, now: Timestamp) -> bool {
        let (enough, counted_for) = UNKNOWN_MAILBOX_BOUNCES;
        let count = self.unknown_mailbox.filter(|(_, until)| *until > now).map_or(1, |(earlier, _)| earlier + 1);
        self.unknown_mailbox = (count < enough).then_some((count, now + counted_for));
        count >= enough
    }

    /// Its account is gone, or is a stranger's that has lost the address.
    pub(crate) fn vacate(&mut self) {
        (self.holder, self.contested) = (None, false);
    }

    /// Keeps the newest `most` sign-ups, which is as many as can be pending at once.
    pub(crate) fn list_sign_up(&mut self, sign_up: ListedSignUp, most: usize, now: Timestamp) {
        self.sign_ups.retain(|listed| listed.traces_until > now);
        self.sign_ups.push(sign_up);
        self.sign_ups.drain(..self.sign_ups.len().saturating_sub(most));
    }

    /// Remembers where a mail to the address is kept, unless that is with an account, so that support can find it.
    pub(crate) fn note_mail(&mut self, job: &Key, now: Timestamp) {
        let place = match job {
            _ if job.account().is_some() => return,
            // An organization's partition holds other people's mail too.
            _ if job.organization().is_some() => job.to_string(),
            _ => job.pk.clone(),
        };
        self.traces.retain(|(known, at)| *known != place && *at + MAIL_KEPT_FOR > now);
        self.traces.push((place, now));
        self.traces.drain(..self.traces.len().saturating_sub(MOST_TRACES));
    }

    /// False if it had no such trace.
    pub(crate) fn remove_trace(&mut self, place: &str) -> bool {
        self.traces.extract_if(.., |(known, _)| known == place).count() > 0
    }

    /// Each is a partition, and how the sort keys of the address's own items in it begin.
    pub(crate) fn traces(&self) -> impl Iterator<Item = (&str, &str)> {
        self.traces.iter().map(|(place, _)| place.split_once('|').unwrap_or((place, "")))
    }

    /// Its list of traces is full, so older ones may have been dropped.
    pub(crate) fn may_have_lost_traces(&self) -> bool {
        self.traces.len() == MOST_TRACES
    }

    pub(crate) fn last_mail(&self) -> Option<Timestamp> {
        let counted = self.verification_mails.iter().chain(&self.reset_mails).chain(&self.hidden_resends);
        counted.chain(&self.login_mails).chain(&self.cleared_mail).max().copied()
    }

    fn needed_until(&self) -> Option<Timestamp> {
        self.sign_ups
            .iter()
            .map(|listed| listed.traces_until)
            .chain(self.last_mail().map(|at| at + DAY))
            .chain(self.purpose_mails.values().flatten().map(|at| *at + DAY))
            .chain(self.imported_until)
            .chain(self.unknown_mailbox.map(|(_, until)| until))
            .chain(self.traces.iter().map(|(_, at)| *at + MAIL_KEPT_FOR))
            .max()
    }

    fn is_only_budget(&self) -> bool {
        self.holder.is_none() && self.suppression.is_none() && !self.bounced_by_senders_fault
    }
}

pub(super) fn room_after(mut sent: Vec<Timestamp>, windows: &[(usize, Duration)]) -> Timestamp {
    sent.sort();
    let windows = windows.iter().filter(|(_, window)| !window.is_zero());
    windows
        .filter_map(|(allowed, window)| Some(*sent.iter().nth_back(allowed - 1)? + *window))
        .max()
        .unwrap_or_default()
}

impl Record for AddressRecord {
    const KIND: Kind = Kind::Address;

    fn item_key(&self) -> Key {
        Self::key_of_digest(&self.digest)
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        self.needed_until().filter(|_| self.is_only_budget())
    }

    fn is_empty(&self) -> bool {
        self.is_only_budget() && self.needed_until().is_none()
    }
}
