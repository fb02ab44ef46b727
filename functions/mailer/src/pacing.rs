//! Keeps all instances of the mailer together to the sending rate, the daily cap and the brake.

use std::time::Duration;

use mailproof_shared::clock::Timestamp;
use mailproof_shared::metrics::Metric;
use mailproof_shared::records::{Hold, MailClass, MailJob, Quota, Shares};
use mailproof_shared::table::{Change, Stored, until_settled};
use mailproof_shared::{Engine, Result};

pub struct Turn {
    pub booked_day: Option<Timestamp>,
    /// When to send; or until when the mail is held, and why.
    pub slot: Result<Timestamp, (Timestamp, Hold)>,
}

/// How far ahead a mail may take a slot. One that finds none so soon is put back.
#[derive(Clone, Copy)]
pub enum Patience {
    /// Each class can take slots that no lesser one can, so a flood keeps more urgent mail waiting only for seconds.
    ByClass,
    /// The drainer takes mail in its proper order, and only as fast as there are slots.
    OfDrainer,
}

impl Patience {
    fn with(self, class: MailClass) -> Duration {
        Duration::from_secs(match (self, class) {
            (Self::OfDrainer, _) | (_, MailClass::Recovery) => 9,
            (_, MailClass::Keyed) => 7,
            (_, MailClass::Public) => 5,
            (_, MailClass::Bulk) => 2,
        })
    }
}

/// A second's worth of mail.
pub fn batch_size(engine: &Engine) -> usize {
    (engine.settings.limits.send_rate as usize).min(250)
}

/// Books a whole batch with one write, which keeps the quota's item far below a partition's limit.
/// With each job comes whether sending it counts for the brake.
pub async fn take_turns(engine: &Engine, jobs: &[(&Stored<MailJob>, bool)], patience: Patience) -> Result<Vec<Turn>> {
    if jobs.is_empty() {
        return Ok(Vec::new());
    }
    let shares = engine.shares().await?;
    until_settled(|| async {
        let mut quota = engine.table.get::<Quota>(Quota::key()).await?.unwrap_or_else(|| Stored::new(Quota::default()));
        let now = engine.clock.now();
        let mut turns = Vec::new();
        for (job, counts_for_brake) in jobs {
            let turn = take_turn(engine, &mut quota, shares, job, patience.with(job.class()), now);
            if *counts_for_brake && turn.slot.is_ok() {
                quota.count_for_brake(now);
            }
            turns.push(turn);
        }
        engine.table.commit(Change::new().with(&quota)).await?;
        // A metric costs money in each hour that it has data.
        Some(quota.percent_used(shares, now))
            .filter(|used| *used >= 50)
            .inspect(|used| engine.metrics.add(Metric::CapUsed, *used));
        Ok(turns)
    })
    .await
}

fn take_turn(
    engine: &Engine,
    quota: &mut Quota,
    shares: Shares,
    job: &Stored<MailJob>,
    patience: Duration,
    now: Timestamp,
) -> Turn {
    if let Some(until) = quota.hold_by_brake(job, now) {
        return Turn { booked_day: job.booked_day, slot: Err((until, Hold::Brake)) };
    }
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
    let slot = quota.take_slot(engine.settings.limits.send_rate, now, patience);
    Turn { booked_day: Some(today), slot: slot.ok_or((now + patience, Hold::SendRate)) }
}
