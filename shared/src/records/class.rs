//! The classes of mail, which keep one sender's flood out of another's way.

use serde::{Deserialize, Serialize};

use super::{Key, Queue};
use crate::settings::Limits;

/// The most urgent first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MailClass {
    /// Mail that lets somebody into their account, or the notice of a change of address or password.
    Recovery,
    /// Of a verification that was made with an API key.
    Keyed,
    /// Any other verification mail.
    Public,
    /// Invitations and subscriptions.
    Bulk,
}

/// What a mail's sort key says of it, in capital letters after its id. The mailer sorts a stream batch by keys alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MailMark {
    /// It starts a sign-up or a verification.
    First,
    /// It is of the recovery class, but may not draw on that class's reserve of the daily cap.
    NoReserve,
    Recovery,
    Bulk,
    /// It is counted in the backlog.
    Sampled,
}

impl MailMark {
    pub fn is_on(self, key: &Key) -> bool {
        key.sk.rsplit(|c: char| !c.is_ascii_uppercase()).next().is_some_and(|marks| marks.contains(self.letter()))
    }

    pub fn letter(self) -> char {
        match self {
            Self::First => 'S',
            Self::NoReserve => 'K',
            Self::Recovery => 'R',
            Self::Bulk => 'B',
            Self::Sampled => 'C',
        }
    }
}

impl MailClass {
    pub fn of_key(key: &Key) -> Self {
        match key {
            _ if MailMark::Recovery.is_on(key) => Self::Recovery,
            _ if MailMark::Bulk.is_on(key) || key.organization().is_some() => Self::Bulk,
            _ if key.verification().is_some() => Self::Keyed,
            _ => Self::Public,
        }
    }

    pub(crate) fn is_recovery_letter(kind: &str) -> bool {
        matches!(kind, "reset_password" | "password_changed" | "address_changed" | "change_undone")
    }

    pub(crate) fn queue(self) -> Queue {
        match self {
            Self::Recovery | Self::Keyed => Queue::UrgentMail,
            Self::Public => Queue::Mail,
            Self::Bulk => Queue::BulkMail,
        }
    }
}

/// Mails a day: in all, kept for two of the classes, and allowed to a third.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shares {
    pub cap: u32,
    pub kept_for_recovery: u32,
    pub kept_for_keys: u32,
    pub most_bulk: u32,
}

impl Shares {
    pub(crate) fn of(limits: &Limits, has_keys: bool) -> Self {
        let share = |percent: u32| (f64::from(limits.daily_cap) * f64::from(percent) / 100.0).round() as u32;
        Self {
            cap: limits.daily_cap,
            kept_for_recovery: share(limits.recovery_reserve_percent),
            kept_for_keys: if has_keys { share(limits.key_reserve_percent) } else { 0 },
            most_bulk: share(limits.bulk_share_percent).max(1),
        }
    }
}
