//! The classes of mail, which keep one sender's flood out of another's way.

use serde::{Deserialize, Serialize};

use super::{Key, Queue};
use crate::settings::Limits;

/// The most urgent first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MailClass {
    /// A reset, or the notice of a change of address or password.
    Recovery,
    /// Of a verification that was made with an API key.
    Keyed,
    /// Any other verification mail.
    Public,
    /// Invitations.
    Bulk,
}

/// What a mail's sort key says of it after its time. The mailer sorts a stream batch by its keys alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MailMark {
    Recovery,
    /// It starts a sign-up or a verification.
    First,
    None,
}

impl MailMark {
    pub fn of(key: &Key) -> Self {
        [Self::Recovery, Self::First].into_iter().find(|mark| key.sk.ends_with(mark.suffix())).unwrap_or(Self::None)
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Recovery => "R",
            Self::First => "S",
            Self::None => "",
        }
    }
}

impl MailClass {
    pub fn of_key(key: &Key) -> Self {
        match key {
            _ if MailMark::of(key) == MailMark::Recovery => Self::Recovery,
            _ if key.verification().is_some() => Self::Keyed,
            _ if key.organization().is_some() => Self::Bulk,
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
