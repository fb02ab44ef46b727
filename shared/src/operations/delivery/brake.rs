//! Feeds the brake with what is sent and what is reported, shows what it is slowing, and releases it.
//! If its figures cannot be written, mail goes on.

use std::collections::BTreeMap;

use futures_util::future::join_all;
use schemars::JsonSchema;
use serde::Serialize;

use crate::clock::Timestamp;
use crate::records::{Harm, Hold, MailJob, MailSource, Quota, SourceRecord};
use crate::table::{Change, Stored, Table, until_settled};
use crate::transaction::Caller;
use crate::values::Address;
use crate::{Engine, Result};

pub(super) async fn read_quota(engine: &Engine) -> Result<Stored<Quota>> {
    Ok(engine.table.get(Quota::key()).await?.unwrap_or_else(|| Stored::new(Quota::default())))
}

async fn read_source(engine: &Engine, source: &MailSource) -> Result<Stored<SourceRecord>> {
    let record = engine.table.get(SourceRecord::key(source)).await?;
    Ok(record.unwrap_or_else(|| Stored::new(SourceRecord::new(source, Timestamp::default()))))
}

/// Whether sending `job` now adds to the brake's figures. A retry does not. SES ignores its own simulator's mail, which
/// counts only on a local stack, so that the brake can be tried there.
pub fn counts_as_sent(engine: &Engine, job: &MailJob, to: &Address) -> bool {
    engine.added_settings.has_brake && job.delivery.attempts == 0 && (engine.settings.local || !to.is_simulated())
}

impl Quota {
    /// Until when the brake holds a mail that is about to be sent, if it does.
    #[doc(hidden)]
    pub fn hold_by_brake(&mut self, job: &Stored<MailJob>, now: Timestamp) -> Option<Timestamp> {
        let (delivery, source) = (&job.delivery, job.added.source.as_ref()?);
        // A mail that is offered again early has had `not_before` set back.
        let has_had_its_wait = delivery.held_by() == Some(Hold::Brake) && delivery.not_before > delivery.created_at;
        // A mail that failed at its turn does not go to the end of the line.
        let is_retry_after_brake = delivery.attempts > 0 && self.brakes.on(source, now).is_none();
        if has_had_its_wait || is_retry_after_brake {
            return None;
        }
        self.brakes.hold(source, delivery.created_at, delivery.give_up_at)
    }

    /// Whether the brake has given a mail a turn that still stands.
    pub(super) fn keeps_turn_of(&self, job: &Stored<MailJob>) -> bool {
        let is_held = job.added.source.as_ref().is_some_and(|it| self.brakes.holds(it, job.delivery.created_at));
        is_held && job.delivery.held_by() == Some(Hold::Brake)
    }

    /// Counts one mail in the whole account's figures.
    #[doc(hidden)]
    pub fn count_for_brake(&mut self, now: Timestamp) {
        self.brakes.count_sent(now);
    }
}

/// Counts mails in their sources' figures, with one write for each source.
pub async fn count_sent(engine: &Engine, jobs: &[&Stored<MailJob>]) {
    let mut mails = BTreeMap::<_, f32>::new();
    jobs.iter().filter_map(|job| job.added.source.as_ref()).for_each(|source| *mails.entry(source).or_default() += 1.0);
    let count = |(source, mails)| {
        until_settled(move || async move {
            let mut record = read_source(engine, source).await?;
            record.count_sent(mails, engine.clock.now());
            engine.table.commit(Change::new().with(&record)).await
        })
    };
    let counting: Vec<_> = mails.into_iter().map(count).collect();
    for error in join_all(counting).await.into_iter().filter_map(Result::err) {
        tracing::warn!(%error, "sent mail could not be counted for the brake");
    }
}

/// Counts a hard bounce or a complaint, and applies the brake if that is due. `job` is the mail, if it is known.
pub(super) async fn count_harm(engine: &Engine, harm: Harm, job: Option<&Stored<MailJob>>) {
    let Some(job) = job.filter(|_| engine.added_settings.has_brake) else { return };
    let counted = until_settled(|| async {
        let record = async {
            let Some(source) = &job.added.source else { return Ok(None) };
            read_source(engine, source).await.map(Some)
        };
        let (mut quota, mut record) = tokio::try_join!(read_quota(engine), record)?;
        let applied =
            quota.brakes.count_report(harm, record.as_deref_mut(), job.delivery.created_at, engine.clock.now());
        let (applied, mut change) = (applied.map(|brake| (brake.source.0.clone(), brake.counts)), Change::new());
        change.put(&quota);
        record.inspect(|record| change.put(record));
        engine.table.commit(change).await.map(|()| applied)
    });
    match counted.await {
        Ok(Some((source, it))) => {
            tracing::error!(source, it.sent, it.bounced, it.complained, "the brake slows a source")
        }
        Ok(None) => {}
        Err(error) => tracing::warn!(%error, "a report could not be counted for the brake"),
    }
}

/// A source that the brake is slowing.
#[non_exhaustive]
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct SlowedSource {
    /// `public/APP`, `key/NAME/PURPOSE`, `invitations/ORGANIZATION`, or `invitations/*` for all inviters.
    pub source: String,
    pub since: String,
    /// When it is free again, unless more of its mail bounces.
    pub until: String,
    /// In about the last day before it was slowed.
    pub sent: u64,
    /// In that time and since.
    pub bounced: u64,
    pub complained: u64,
}

/// The sources that are slowed now, the earliest first.
pub async fn slowed_sources(engine: &Engine) -> Result<Vec<SlowedSource>> {
    if engine.added_settings.has_brake { slowed_in(&engine.table, engine.clock.now()).await } else { Ok(Vec::new()) }
}

/// The same without an engine. If the brake has just been turned off, it lists them until the mailer's next tick.
pub async fn slowed_in(table: &Table, now: Timestamp) -> Result<Vec<SlowedSource>> {
    let quota = table.get::<Quota>(Quota::key()).await?.map(Stored::into_inner).unwrap_or_default();
    let slowed = quota.brakes.in_force(now).map(|brake| SlowedSource {
        source: brake.source.0.clone(),
        since: brake.since.rfc3339(),
        until: brake.until.rfc3339(),
        sent: brake.counts.sent.round() as u64,
        bounced: brake.counts.bounced.round() as u64,
        complained: brake.counts.complained.round() as u64,
    });
    Ok(slowed.collect())
}

/// Frees a source, and has its held mail sent at the next tick. It is slowed again if its new mail gives cause.
/// False if it was not slowed.
pub async fn release(engine: &Engine, caller: &Caller, source: &str) -> Result<bool> {
    let source = MailSource(source.to_owned());
    until_settled(|| async {
        let (mut quota, now) = (read_quota(engine).await?, engine.clock.now());
        if quota.brakes.remove(&source).is_none() {
            return Ok(false);
        }
        quota.released_at = Some(now);
        let record = Stored::replacing(Some(read_source(engine, &source).await?), SourceRecord::new(&source, now));
        engine.table.commit(Change::new().with(&quota).with(&record)).await?;
        tracing::info!(source = source.0, admin = caller.admin, "an admin releases the brake");
        Ok(true)
    })
    .await
}

/// The brake's part of the mailer's tick: it feeds the alarm, or releases every source if it has been turned off.
pub(super) async fn tick(engine: &Engine, quota: &mut Stored<Quota>) -> Result<()> {
    let now = engine.clock.now();
    if engine.added_settings.has_brake {
        quota.brakes.in_force(now).for_each(|brake| engine.metrics.report_braked(&brake.source.0));
    } else if quota.brakes.remove_all() {
        quota.released_at = Some(now);
        engine.table.commit(Change::new().with(quota)).await?;
    }
    Ok(())
}
