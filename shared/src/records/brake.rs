//! The brake: slows a source of mail whose bounces or complaints would get the provider's account reviewed or paused.
//! docs/launch-day.md explains the rule, and `tests.rs` simulates it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Key, Kind, Purpose, record};
use crate::clock::{DAY, HOUR, Timestamp, days};

/// What a slowed source may still send: so many mails in so long. Their reports show whether it is still harmful.
pub(crate) const TRICKLE: (u32, Duration) = (2, Duration::from_secs(360));
/// A brake lasts so long, and no report puts its end further off than this.
const LASTS: Duration = Duration::from_secs(75 * 60);
/// Each report on a mail of the trickle adds so much.
const PROLONGED_BY: Duration = Duration::from_secs(20 * 60);
/// The longest that a bounce is expected to take.
const REPORT_DELAY: Duration = Duration::from_secs(600);
/// With so many inviters slowed, a bot is making new ones, and all invitations are slowed together.
const MOST_INVITERS: usize = 10;

/// Who caused a mail. Operators read and type this name.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct MailSource(pub String);

impl MailSource {
    const ALL_INVITERS: &str = "invitations/*";

    /// An app's sign-ups that need no key.
    pub fn public(app: &str) -> Self {
        Self(format!("public/{app}"))
    }

    /// A key's name is unique in its stack.
    pub fn key(name: &str, purpose: Option<Purpose>) -> Self {
        Self(format!("key/{name}/{}", purpose.map_or("none", Purpose::name)))
    }

    pub fn inviter(organization: &str) -> Self {
        Self(format!("invitations/{organization}"))
    }

    fn is_inviter(&self) -> bool {
        self.0.split('/').next() == Self::ALL_INVITERS.split('/').next()
    }

    fn covers(&self, other: &Self) -> bool {
        self == other || (self.0 == Self::ALL_INVITERS && other.is_inviter())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Harm {
    Bounce,
    Complaint,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Counts {
    pub sent: f32,
    pub bounced: f32,
    pub complained: f32,
}

impl Counts {
    fn add(&mut self, fading: f32, more: Self) {
        self.sent = self.sent * fading + more.sent;
        self.bounced = self.bounced * fading + more.bounced;
        self.complained = self.complained * fading + more.complained;
    }

    fn of(harm: Harm) -> Self {
        Self { sent: 0.0, bounced: (harm == Harm::Bounce).into(), complained: (harm == Harm::Complaint).into() }
    }
}

/// Counts that fade with time, so that each is about that of its last hour or day.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Figures {
    at: Timestamp,
    hour: Counts,
    day: Counts,
    /// Mails so recent that their reports may be on the way.
    unreported: f32,
}

impl Figures {
    fn add(&mut self, more: Counts, now: Timestamp) {
        let fading = |span: Duration| (-now.since(self.at).as_secs_f32() / span.as_secs_f32()).exp();
        self.hour.add(fading(HOUR), more);
        self.day.add(fading(DAY), more);
        self.unreported = self.unreported * fading(REPORT_DELAY) + more.sent;
        self.at = self.at.max(now);
    }

    /// Whether a source with these figures must be slowed. The margins keep chance from slowing an honest one.
    fn endanger(&self, account: &Self) -> bool {
        let (hour, day, whole) = (self.hour, self.day, account.day);
        let bounces_over = |rate: f32| hour.bounced >= rate * hour.sent + 8.0 || day.bounced >= rate * day.sent + 12.0;
        let may_reach_review = whole.bounced + self.unreported >= 0.04 * whole.sent;
        let draws_complaints = day.complained >= 0.002 * day.sent + 5.0 && whole.complained >= 0.0008 * whole.sent;
        bounces_over(0.2) || (bounces_over(0.05) && may_reach_review) || draws_complaints
    }
}

/// One source's figures since it was last slowed or released.
#[derive(Serialize, Deserialize)]
pub(crate) struct SourceRecord {
    source: MailSource,
    /// Reports on earlier mail have been dealt with.
    counts_from: Timestamp,
    figures: Figures,
}

impl SourceRecord {
    pub fn new(source: &MailSource, counts_from: Timestamp) -> Self {
        Self { source: source.clone(), counts_from, figures: Figures { at: counts_from, ..Figures::default() } }
    }

    pub fn key(source: &MailSource) -> Key {
        Key::head(format!("SOURCE#{}", source.0))
    }

    pub fn count_sent(&mut self, mails: f32, now: Timestamp) {
        self.figures.add(Counts { sent: mails, ..Counts::default() }, now);
    }
}

record!(SourceRecord, Kind::Stats, key = |it| Self::key(&it.source), reclaim_at = |it| Some(it.figures.at + days(7)));

/// A source that is slowed, or that was and still has mail held.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Brake {
    pub source: MailSource,
    pub since: Timestamp,
    pub until: Timestamp,
    /// Of about the last day before `since`, with the reports that have come since.
    pub counts: Counts,
    /// When the last of its held mails leaves.
    held_until: Timestamp,
}

impl Brake {
    fn holds(&self, source: &MailSource, queued_at: Timestamp) -> bool {
        self.source.covers(source) && queued_at < self.since
    }
}

/// The whole account's figures, and the brakes. They are part of the quota, which every request for a mail reads.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Brakes {
    account: Figures,
    brakes: Vec<Brake>,
}

impl Brakes {
    pub fn in_force(&self, now: Timestamp) -> impl Iterator<Item = &Brake> {
        self.brakes.iter().filter(move |brake| brake.until > now)
    }

    pub fn on(&self, source: &MailSource, now: Timestamp) -> Option<&Brake> {
        self.in_force(now).filter(|brake| brake.source.covers(source)).max_by_key(|brake| brake.until)
    }

    pub fn count_sent(&mut self, now: Timestamp) {
        self.brakes.retain(|brake| brake.until.max(brake.held_until) > now);
        self.account.add(Counts { sent: 1.0, ..Counts::default() }, now);
    }

    /// Counts a report on a mail that was queued at `queued_at`. `record` is its source's, unless it is never slowed.
    /// Gives the brake if this report has applied one.
    pub fn count_report(
        &mut self,
        harm: Harm,
        record: Option<&mut SourceRecord>,
        queued_at: Timestamp,
        now: Timestamp,
    ) -> Option<&Brake> {
        self.account.add(Counts::of(harm), now);
        let record = record?;
        if let Some(brake) = self.brakes.iter_mut().find(|it| it.until > now && it.source.covers(&record.source)) {
            brake.counts.add(1.0, Counts::of(harm));
            if queued_at >= brake.since {
                brake.until = (brake.until + PROLONGED_BY).min(now + LASTS);
            }
            return None;
        }
        if queued_at < record.counts_from {
            return None;
        }
        record.figures.add(Counts::of(harm), now);
        if !record.figures.endanger(&self.account) {
            return None;
        }
        let inviters = self.in_force(now).filter(|brake| brake.source.is_inviter()).count();
        let is_one_of_many = record.source.is_inviter() && inviters >= MOST_INVITERS;
        let source =
            if is_one_of_many { MailSource(MailSource::ALL_INVITERS.to_owned()) } else { record.source.clone() };
        let held_until = self.remove(&source).map_or(now, |earlier| earlier.held_until);
        self.brakes.push(Brake { source, since: now, until: now + LASTS, counts: record.figures.day, held_until });
        *record = SourceRecord::new(&record.source, now);
        self.brakes.last()
    }

    /// Whether a mail that was queued at `queued_at` has to wait for a turn.
    pub fn holds(&self, source: &MailSource, queued_at: Timestamp) -> bool {
        self.brakes.iter().any(|brake| brake.holds(source, queued_at))
    }

    /// When a mail may leave, if it was queued before its source was slowed. Such mail leaves after the brake's end and
    /// at the pace of the trickle, because much of it would bounce too. One that is given up before its turn leaves
    /// that turn to the next.
    pub fn hold(&mut self, source: &MailSource, queued_at: Timestamp, give_up_at: Timestamp) -> Option<Timestamp> {
        let brake = self.brakes.iter_mut().find(|brake| brake.holds(source, queued_at))?;
        let turn = (brake.held_until.max(brake.until) + TRICKLE.1 / TRICKLE.0).min(brake.since + days(7));
        if turn < give_up_at {
            brake.held_until = turn;
        }
        Some(turn)
    }

    pub fn remove(&mut self, source: &MailSource) -> Option<Brake> {
        self.brakes.extract_if(.., |brake| brake.source == *source).next()
    }

    /// False if there were none.
    pub fn remove_all(&mut self) -> bool {
        !std::mem::take(&mut self.brakes).is_empty()
    }
}

#[cfg(test)]
mod tests;
