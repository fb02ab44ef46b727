//! Keeps the count of the mail that waits for the mailer. A write that fails is left to the mailer to put right.

use std::collections::BTreeMap;

use crate::Engine;
use crate::clock::days;
use crate::records::{Backlog, Key, Kind};

/// `step` is 1 for jobs that join the backlog, and -1 for jobs that leave it.
pub async fn count_backlog<'a>(engine: &Engine, jobs: impl IntoIterator<Item = &'a Key>, step: i64) {
    add(engine, Backlog::change_for(jobs, step)).await;
}

/// For when nothing waits. Whatever is still counted is an error, such as a job that was erased.
pub async fn empty_backlog(engine: &Engine) {
    if let Ok(Some(backlog)) = engine.table.get::<Backlog>(Backlog::key()).await {
        add(engine, backlog.change_to_empty()).await;
    }
}

async fn add(engine: &Engine, change: BTreeMap<String, i64>) {
    if !change.is_empty()
        && let Err(error) = engine.table.add(Kind::Stats, &Backlog::key(), change, engine.clock.now() + days(8)).await
    {
        tracing::warn!(%error, "the backlog could not be counted");
    }
}
