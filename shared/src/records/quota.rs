//! The sending rate and the daily cap, shared by all instances of the mailer.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Brakes, Key, Kind, MailClass, Record, Shares};
use crate::clock::{DAY, Timestamp};

/// The mailer writes this once for a whole batch of mail. API functions only read it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Quota {
    /// Microseconds since the epoch: when the next mail may leave.
    next_slot: u64,
    days: Vec<Booking>,
    /// The shares under which mail has been held. Once they change, it is offered again.
    pub held_under: Option<Shares>,
    /// Set when a brake is released, until all held mail has been offered again.
    pub(crate) released_at: Option<Timestamp>,
    #[serde(default)]
    pub(crate) brakes: Brakes,
    /// The invocation of the mailer that is working through a backlog, and until when it has that job.
    pub(crate) drainer: Option<(String, Timestamp)>,
    /// The latest of those has taken all mail that was queued before this.
    pub(crate) drained_until: Option<Timestamp>,
}

/// How many mails have been counted against one UTC day. Mail that is held is booked on a later
/// day, so the list also shows how long a new mail would wait.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Booking {
    day: Timestamp,
    mails: u32,
    /// Of those.
    recovery: u32,
    keyed: u32,
    bulk: u32,
}

impl Booking {
    /// What is left of another class's reserve is not room.
    fn has_room(&self, class: MailClass, shares: Shares) -> bool {
        let reserves = [
            (MailClass::Recovery, shares.kept_for_recovery, self.recovery),
            (MailClass::Keyed, shares.kept_for_keys, self.keyed),
        ];
        let others = reserves.into_iter().filter(|(owner, ..)| *owner != class);
        let kept: u32 = others.map(|(_, reserve, used)| reserve.saturating_sub(used)).sum();
        self.mails + kept < shares.cap && (class != MailClass::Bulk || self.bulk < shares.most_bulk)
    }
}

impl Quota {
    pub fn key() -> Key {
        Key::head("QUOTA".to_owned())
    }

    /// The start of the first day, from today on, that has room for another mail of the class.
    pub fn open_day(&self, class: MailClass, shares: Shares, now: Timestamp) -> Timestamp {
        let mut day = now.start_of_day();
        while self.days.iter().any(|booking| booking.day == day && !booking.has_room(class, shares)) {
            day = day + DAY;
        }
        day
    }

    /// Counts `mails` against a day, or with -1 takes a booking back.
    pub fn count(&mut self, class: MailClass, mails: i32, day: Timestamp, now: Timestamp) {
        self.days.retain(|booking| booking.day >= now.start_of_day());
        if self.days.iter().all(|booking| booking.day != day) {
            self.days.push(Booking { day, ..Booking::default() });
        }
        for booking in self.days.iter_mut().filter(|booking| booking.day == day) {
            let own = match class {
                MailClass::Recovery => Some(&mut booking.recovery),
                MailClass::Keyed => Some(&mut booking.keyed),
                MailClass::Public => None,
                MailClass::Bulk => Some(&mut booking.bulk),
            };
            own.into_iter().chain([&mut booking.mails]).for_each(|count| *count = count.saturating_add_signed(mails));
        }
    }

    pub(crate) fn mails_today(&self, now: Timestamp) -> u32 {
        self.days.iter().filter(|booking| booking.day == now.start_of_day()).map(|booking| booking.mails).sum()
    }

    /// Of today's cap. It is 100 once only the reserves are left, because sign-ups are refused from then on.
    pub fn percent_used(&self, shares: Shares, now: Timestamp) -> u64 {
        match self.days.iter().find(|booking| booking.day == now.start_of_day()) {
            Some(today) if today.has_room(MailClass::Public, shares) => {
                u64::from(today.mails) * 100 / u64::from(shares.cap)
            }
            Some(_) => 100,
            None => 0,
        }
    }

    /// The first release booked later days, and kept no note of the cap that it did so under.
    pub(crate) fn has_held_under_others_than(&self, shares: Shares, now: Timestamp) -> bool {
        self.held_under.map_or_else(|| self.days.iter().any(|booking| booking.day > now), |earlier| earlier != shares)
    }

    pub(crate) fn slots_taken_for(&self, now: Timestamp) -> Duration {
        Timestamp::from_millis(self.next_slot / 1000).since(now)
    }

    /// Takes the next moment at which a mail may leave, unless that is further off than `patience`.
    pub fn take_slot(&mut self, per_second: u32, now: Timestamp, patience: Duration) -> Option<Timestamp> {
        let slot = self.next_slot.max(now.millis() * 1000);
        let at = Timestamp::from_millis(slot.div_ceil(1000));
        (at <= now + patience).then(|| {
            self.next_slot = slot + 1_000_000_u64.div_ceil(per_second.into());
            at
        })
    }
}

impl Record for Quota {
    const KIND: Kind = Kind::Quota;

    fn item_key(&self) -> Key {
        Self::key()
    }
}
