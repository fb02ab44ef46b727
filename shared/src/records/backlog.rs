//! The lanes in which mail waits for the sending rate, and how much is waiting in each.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::class::MailMark;
use super::{Key, Kind, MailClass, Queue, record};

/// Mail in one lane leaves in order. Lanes that have mail take turns, so a flood in one holds up no other.
#[doc(hidden)]
#[non_exhaustive]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    Recovery,
    /// Sign-ins and confirmations. They have a lane of their own so that a flood of them delays no reset.
    KnownPerson,
    Keyed,
    Public,
    Bulk,
}

impl Lane {
    /// The most urgent first.
    pub(crate) const ALL: [Self; 5] = [Self::Recovery, Self::KnownPerson, Self::Keyed, Self::Public, Self::Bulk];

    pub(crate) fn new(class: MailClass, cap_class: MailClass) -> Self {
        match class {
            MailClass::Recovery if cap_class == MailClass::Recovery => Self::Recovery,
            MailClass::Recovery => Self::KnownPerson,
            MailClass::Keyed => Self::Keyed,
            MailClass::Public => Self::Public,
            MailClass::Bulk => Self::Bulk,
        }
    }

    pub fn of_key(key: &Key) -> Self {
        let class = MailClass::of_key(key);
        Self::new(class, if MailMark::NoReserve.is_on(key) { MailClass::Keyed } else { class })
    }

    /// Its name in the [`Backlog`], its queue in the index, and whose share of the daily cap it uses.
    pub(crate) fn row(self) -> (&'static str, Queue, MailClass) {
        match self {
            Self::Recovery => ("recovery_lane", Queue::UrgentMail, MailClass::Recovery),
            Self::KnownPerson => ("known_lane", Queue::UrgentMail, MailClass::Keyed),
            Self::Keyed => ("keyed_lane", Queue::UrgentMail, MailClass::Keyed),
            Self::Public => ("public_lane", Queue::Mail, MailClass::Public),
            Self::Bulk => ("bulk_lane", Queue::BulkMail, MailClass::Bulk),
        }
    }
}

/// How much mail the mailer has not got to yet. Only a random sample of the mail is counted, one for about every half
/// second of sending. So counting costs little, and this item takes a few writes a second at any sending rate.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Backlog {
    recovery_lane: i64,
    known_lane: i64,
    keyed_lane: i64,
    public_lane: i64,
    bulk_lane: i64,
}

impl Backlog {
    /// Above this sending rate the mail leaves faster than a stack can be asked for it, and nothing is counted.
    const HIGHEST_RATE: u32 = 5000;

    pub fn key() -> Key {
        Key::head("BACKLOG".to_owned())
    }

    /// How many mails each counted one stands for.
    fn weight(send_rate: u32) -> u32 {
        (send_rate / 2).max(1)
    }

    /// Whether to count a new mail.
    pub fn takes_sample(send_rate: u32) -> bool {
        send_rate <= Self::HIGHEST_RATE && rand::random_ratio(1, Self::weight(send_rate))
    }

    /// What to add to the item for those of `jobs` that are in the sample, if each counts as `step`.
    pub fn change_for<'a>(jobs: impl IntoIterator<Item = &'a Key>, step: i64) -> BTreeMap<String, i64> {
        let mut change = BTreeMap::new();
        for job in jobs.into_iter().filter(|job| MailMark::Sampled.is_on(job)) {
            *change.entry(Lane::of_key(job).row().0.to_owned()).or_default() += step;
        }
        change
    }

    /// What to add to the item for it to stand for so many `mails` in each lane.
    pub fn change_to(&self, mails: [i64; Lane::ALL.len()], send_rate: u32) -> BTreeMap<String, i64> {
        let samples =
            |mails| if send_rate <= Self::HIGHEST_RATE { mails / i64::from(Self::weight(send_rate)) } else { 0 };
        let changes =
            Lane::ALL.map(|lane| (lane.row().0.to_owned(), samples(mails[lane as usize]) - self.samples(lane)));
        changes.into_iter().filter(|(_, change)| *change != 0).collect()
    }

    fn samples(&self, lane: Lane) -> i64 {
        [self.recovery_lane, self.known_lane, self.keyed_lane, self.public_lane, self.bulk_lane][lane as usize]
    }

    /// One sample is not counted, because it may be the only mail that waits.
    pub fn mails(&self, lane: Lane, send_rate: u32) -> u32 {
        u32::try_from(self.samples(lane) - 1).unwrap_or(0).saturating_mul(Self::weight(send_rate))
    }

    /// The part of the sending rate that `lane` gets while the lanes that have mail now go on having it.
    fn share(&self, lane: Lane) -> f64 {
        let turns = |lane| if lane == Lane::Bulk { 1.0 } else { f64::from(TURNS_FOR_ONE_BULK) };
        let busy = Lane::ALL.into_iter().filter(|other| *other == lane || self.samples(*other) > 1);
        turns(lane) / busy.map(turns).sum::<f64>()
    }

    /// How long a mail that joins `lane` now is likely to wait.
    pub fn expected_wait(&self, lane: Lane, send_rate: u32) -> Duration {
        Duration::from_secs_f64(f64::from(self.mails(lane, send_rate)) / f64::from(send_rate) / self.share(lane))
    }

    /// How long until a mail that joins `lane` is sure to leave within `patience`. Zero if it is now.
    pub fn wait_for_room(&self, lane: Lane, send_rate: u32, patience: Duration) -> Duration {
        // The promise must hold if one more lane is flooded afterwards, and in spite of the sample's error.
        let most_share = if lane == Lane::Bulk { 1.0 / f64::from(1 + TURNS_FOR_ONE_BULK) } else { 0.5 };
        let sure_share = 0.8 * self.share(lane).min(most_share);
        let seconds_queued = f64::from(self.mails(lane, send_rate)) / f64::from(send_rate);
        match seconds_queued - patience.as_secs_f64() * sure_share {
            ..=0.0 => Duration::ZERO,
            // The mailer takes mail off the count in steps of a second, and the next sample may be some way down the lane.
            excess => Duration::from_secs_f64((excess + 3.0) / self.share(lane)),
        }
    }
}

/// Bulk mail is meant to wait, so each of the other lanes gets so many turns for one of its own.
pub(crate) const TURNS_FOR_ONE_BULK: u8 = 10;

record!(Backlog, Kind::Stats, key = |_| Self::key());
