//! What the mailer and the webhook function have in common: finding jobs and leasing them.
//!
//! The stream only makes delivery prompt. Whatever it loses, repeats or fails on, the tick finds in
//! the index, so a stream batch never reports failure and one bad job cannot block a shard.

use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use serde_json::Value;
use tokio::time::Instant;

use crate::clock::Timestamp;
use crate::records::{Job, Key, Queue};
use crate::table::{DueCursor, Stored};
use crate::{Engine, Error, Result};

/// Longer than one batch can take, and shorter than the minute between ticks.
const LEASE: Duration = Duration::from_secs(45);
/// No batch is begun with less than this left, so that a send is not cut off from its recording.
const BATCH_TIME: Duration = Duration::from_secs(30);

pub struct Outbox {
    pub engine: Arc<Engine>,
    /// Leases older than this belong to a process that is known to be dead.
    leases_void_before: Timestamp,
}

/// Delivers one kind of job.
pub trait Worker: Sync {
    type Job: Job;

    fn outbox(&self) -> &Outbox;

    fn batch_size(&self) -> usize;

    /// In the order in which a tick works through them.
    fn queues(&self) -> &[Queue] {
        &[Self::Job::QUEUE]
    }

    /// Before each batch from the stream: puts the remaining jobs in order, and removes those that are left to the tick.
    fn triage(&self, _: &mut Vec<Key>) {}

    /// Delivers the jobs and records what became of each. After an error they stay leased,
    /// and the tick takes them again.
    fn deliver(&self, jobs: Vec<Stored<Self::Job>>) -> impl Future<Output = Result<()>> + Send;
}

impl Outbox {
    /// A local stack is the only worker on its table, so after a restart it need not wait for old leases to run out.
    pub fn new(engine: Arc<Engine>) -> Self {
        let leases_void_before = if engine.settings.local { engine.clock.now() } else { Timestamp::default() };
        Self { engine, leases_void_before }
    }

    /// Leases those of the jobs that are still to be had, in their order.
    #[doc(hidden)]
    pub async fn lease_all<T: Job>(&self, keys: &[Key]) -> Vec<Stored<T>> {
        let leases: Vec<_> = keys.iter().map(|key| self.lease(key)).collect();
        let leases = stream::iter(leases).buffered(100);
        let (leased, ()) = tokio::join!(leases.collect::<Vec<_>>(), self.engine.refresh_apps());
        leased.into_iter().flatten().collect()
    }

    async fn lease<T: Job>(&self, key: &Key) -> Option<Stored<T>> {
        let now = self.engine.clock.now();
        let leased = self.engine.table.lease(key, now, self.leases_void_before.max(now - LEASE)).await;
        leased.inspect_err(|error| tracing::error!(%error, job = %key, "a job could not be leased")).ok()?
    }
}

/// Works through a stream batch's new jobs or, for any other event, through all that are due.
/// Gives the number of jobs that it took.
pub async fn work<W: Worker>(worker: &W, event: &Value, deadline: Instant) -> Result<usize> {
    let engine = &worker.outbox().engine;
    if let Some(records) = event["Records"].as_array() {
        return Ok(take_new(worker, records.iter().filter_map(new_job::<W::Job>).collect(), deadline).await);
    }
    let mut taken = 0;
    for queue in worker.queues() {
        let mut cursor = DueCursor::new(*queue, engine.clock.now());
        while !cursor.is_finished() {
            let keys = engine.table.next_due(&mut cursor, 25).await?.into_iter().map(|due| due.key).collect();
            taken += take(worker, keys, deadline, |_, _| {}).await;
            if !has_time(deadline) {
                return Ok(taken);
            }
        }
    }
    Ok(taken)
}

/// A job whose result was not stored is taken again when its lease runs out, so there is only this to do.
pub fn report_unrecorded(recorded: Result<()>) {
    match recorded {
        Ok(()) => {}
        Err(Error::Conflict) => tracing::info!("a job was erased or taken over while it was being delivered"),
        Err(error) => tracing::error!(%error, "a job's result could not be recorded"),
    }
}

/// The job that a stream record announces. The template filters for the same, but a filter is not to be relied on.
pub fn new_job<T: Job>(record: &Value) -> Option<Key> {
    let part = |name: &str| record["dynamodb"]["Keys"][name]["S"].as_str();
    let key = Key::new(part("pk")?, part("sk")?);
    (record["eventName"] == "INSERT" && key.sk.starts_with(T::PREFIX)).then_some(key)
}

/// Works through jobs that the stream has announced. Gives the number that it took.
#[doc(hidden)]
pub async fn take_new<W: Worker>(worker: &W, keys: Vec<Key>, deadline: Instant) -> usize {
    take(worker, keys, deadline, W::triage).await
}

async fn take<W: Worker>(worker: &W, mut keys: Vec<Key>, deadline: Instant, triage: fn(&W, &mut Vec<Key>)) -> usize {
    let outbox = worker.outbox();
    let mut taken = 0;
    while !keys.is_empty() && has_time(deadline) {
        triage(worker, &mut keys);
        let batch: Vec<Key> = keys.drain(..keys.len().min(worker.batch_size())).collect();
        let jobs = outbox.lease_all(&batch).await;
        taken += jobs.len();
        if !jobs.is_empty()
            && let Err(error) = worker.deliver(jobs).await
        {
            tracing::error!(%error, "a batch of jobs could not be delivered");
        }
    }
    taken
}

/// Whether an invocation that must end by `deadline` may begin another batch.
#[doc(hidden)]
pub fn has_time(deadline: Instant) -> bool {
    Instant::now() + BATCH_TIME <= deadline
}
