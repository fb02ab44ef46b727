//! Keeps the count of the mail that waits for the mailer. A write that fails is left to the mailer to put right.

use std::collections::BTreeMap;

use crate::clock::days;
use crate::records::{Backlog, Key, Kind, Lane};
use crate::table::{DueCursor, Stored};
use crate::{Engine, Result};

/// `step` is 1 for jobs that join the backlog, and -1 for jobs that leave it.
pub async fn count_backlog<'a>(engine: &Engine, jobs: impl IntoIterator<Item = &'a Key>, step: i64) {
    add(engine, Backlog::change_for(jobs, step)).await;
}

/// For when nothing waits. Whatever is still counted is an error, such as a job that was erased.
pub async fn empty_backlog(engine: &Engine) {
    if let Ok(Some(backlog)) = engine.table.get::<Backlog>(Backlog::key()).await {
        add(engine, backlog.change_to(Default::default(), engine.settings.limits.send_rate)).await;
    }
}

/// Sets the count to the mail that is due. That includes mail which was put back and has fallen due again: after
/// midnight, an outage of the provider or a release of the brake, it is ahead of all new mail.
pub async fn recount_backlog(engine: &Engine) -> Result<()> {
    let backlog = engine.table.get::<Backlog>(Backlog::key()).await?.map(Stored::into_inner).unwrap_or_default();
    let (now, mut mails) = (engine.clock.now(), [0; Lane::ALL.len()]);
    for lane in Lane::ALL {
        mails[lane as usize] = engine.table.count_due(DueCursor::of_lane(lane, now)).await?;
    }
    // Adding the difference keeps what requests have counted meanwhile.
    add(engine, backlog.change_to(mails, engine.settings.limits.send_rate)).await;
    Ok(())
}

async fn add(engine: &Engine, change: BTreeMap<String, i64>) {
    if !change.is_empty()
        && let Err(error) = engine.table.add(Kind::Stats, &Backlog::key(), change, engine.clock.now() + days(8)).await
    {
        tracing::warn!(%error, "the backlog could not be counted");
    }
}
