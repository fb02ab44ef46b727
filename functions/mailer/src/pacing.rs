//! Keeps all instances of the mailer together to the sending rate and the daily cap.

use std::time::Duration;

use mailproof_shared::clock::Timestamp;
use mailproof_shared::metrics::Metric;
use mailproof_shared::records::{Hold, Key, MailClass, MailJob, Quota, Shares};
use mailproof_shared::table::{Change, Stored, until_settled};
use mailproof_shared::{Engine, Result};

pub struct Turn {
    pub booked_day: Option<Timestamp>,
    /// When to send; or until when the mail is held, and why.
    pub slot: Result<Timestamp, (Timestamp, Hold)>,
}

/// A mail whose slot is further off than this is left for a tick. So each class can take slots that no lesser one
/// can, and a flood keeps a more urgent mail waiting only for seconds.
fn patience(class: MailClass) -> Duration {
    Duration::from_secs(match class {
        MailClass::Recovery => 9,
        MailClass::Keyed => 7,
        MailClass::Public => 5,
        MailClass::Bulk => 2,
    })
}

/// No more than the least [`patience`] allows.
pub fn batch_size(engine: &Engine) -> usize {
    (engine.settings.limits.send_rate as usize * 2).min(50)
}

/// The stream gives its records in order, and no more until these are done. When it has fallen behind, only urgent mail
/// is sent from it, so that it catches up.
pub fn triage(engine: &Engine, keys: &mut Vec<Key>) {
    if keys.len() > batch_size(engine) {
        let age = |key: &Key| engine.clock.now().since(MailJob::queued_at(key).unwrap_or_default());
        keys.retain(|key| match MailClass::of_key(key) {
            MailClass::Recovery | MailClass::Keyed => true,
            MailClass::Public => age(key) < Duration::from_secs(8),
            MailClass::Bulk => age(key) < Duration::from_secs(2),
        });
    }
    keys.sort_by_key(MailClass::of_key);
}

/// Books a whole batch with one write, which keeps the quota's item far below a partition's limit.
pub async fn take_turns(engine: &Engine, jobs: &[&MailJob]) -> Result<Vec<Turn>> {
    if jobs.is_empty() {
        return Ok(Vec::new());
    }
    let shares = engine.shares().await?;
    until_settled(|| async {
        let mut quota = engine.table.get::<Quota>(Quota::key()).await?.unwrap_or_else(|| Stored::new(Quota::default()));
        let now = engine.clock.now();
        let turns = jobs.iter().map(|job| take_turn(engine, &mut quota, shares, job, now)).collect();
        engine.table.commit(Change::new().with(&quota)).await?;
        // A metric costs money in each hour that it has data.
        Some(quota.percent_used(shares, now))
            .filter(|used| *used >= 50)
            .inspect(|used| engine.metrics.add(Metric::CapUsed, *used));
        Ok(turns)
    })
    .await
}

fn take_turn(engine: &Engine, quota: &mut Quota, shares: Shares, job: &MailJob, now: Timestamp) -> Turn {
    let (class, today) = (job.cap_class(), now.start_of_day());
    // A retry keeps today's booking. One for a later day is made anew, since the cap may have been raised.
    if job.booked_day != Some(today) {
        job.booked_day.filter(|day| *day > today).inspect(|day| quota.count(class, -1, *day, now));
        let day = quota.open_day(class, shares, now);
        let booked_day =
            Some(day).filter(|day| *day == today || (class != MailClass::Bulk && *day < job.delivery.give_up_at));
        booked_day.inspect(|day| quota.count(class, 1, *day, now));
        if day > today {
            quota.held_under.get_or_insert(shares);
            return Turn { booked_day, slot: Err((day, Hold::DailyCap)) };
        }
    }
    let slot = quota.take_slot(engine.settings.limits.send_rate, now, patience(job.class()));
    Turn { booked_day: Some(today), slot: slot.ok_or((now + patience(job.class()), Hold::SendRate)) }
}
