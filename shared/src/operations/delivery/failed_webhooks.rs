//! Lists and replays the webhook deliveries that were given up.

use futures_util::future::try_join_all;

use crate::clock::Timestamp;
use crate::records::{Delivery, JobStatus, Queue, Receipt, Record, WebhookJob};
use crate::table::{Change, DueCursor, Stored, until_settled};
use crate::transaction::find_receipt;
use crate::values::random_hex;
use crate::{Engine, Result};

pub struct Failures {
    pub jobs: Vec<WebhookJob>,
    /// The cursor for the next page.
    pub next: Option<String>,
}

/// Oldest first. `after` is a `next` from an earlier page.
pub async fn list_failures(engine: &Engine, size: i32, after: Option<&str>) -> Result<Failures> {
    let now = engine.clock.now();
    let from =
        after.and_then(|place| place.split('-').next()?.parse().ok()).map(Timestamp::from_millis).unwrap_or_default();
    let mut cursor = DueCursor::between(Queue::FailedWebhook, from.min(now), now);
    let size_wanted = size.unsigned_abs() as usize;
    // A batch of jobs can fail within one millisecond, so each shard is asked for a batch more than a page.
    let entries = engine.table.next_due(&mut cursor, size + 26).await?;
    let mut entries: Vec<_> = entries
        .into_iter()
        .map(|due| (format!("{:015}-{}", due.at.millis(), due.key.pk.replace('#', "-")), due.key))
        .collect();
    entries.retain(|(place, _)| after.is_none_or(|after| place.as_str() > after));
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    let more = entries.len() > size_wanted;
    entries.truncate(size_wanted);
    let next = entries.last().filter(|_| more).map(|(place, _)| place.clone());
    let jobs = try_join_all(entries.into_iter().map(|(_, key)| engine.table.get::<WebhookJob>(key))).await?;
    let jobs = jobs.into_iter().flatten().map(Stored::into_inner).filter(|job| has_failed(job, now)).collect();
    Ok(Failures { jobs, next })
}

/// Queues the event again under its original `webhook-id`. False if no failed delivery has this id, nor had it just now.
pub async fn replay(engine: &Engine, id: &str) -> Result<bool> {
    if id.len() != 24 {
        return Ok(false);
    }
    let receipt_key = format!("replay|{id}");
    until_settled(|| async {
        let now = engine.clock.now();
        let job = engine.table.get::<WebhookJob>(WebhookJob::key(id)).await?;
        let Some(job) = job.filter(|job| has_failed(job, now)) else {
            return Ok(find_receipt(engine, &receipt_key).await?.is_some());
        };
        let body: String = engine.keys.open(&job.item_key(), &job.sealed).await?;
        // A new item, because only those reach the worker through the stream.
        let id = random_hex::<12>();
        let sealed = engine.keys.seal(&WebhookJob::key(&id), &body).await?;
        let mut change = Change::new();
        change.delete(&job);
        change.create(Receipt::new(&receipt_key, now));
        let delivery = Delivery::new(now, WebhookJob::RETRIED_FOR);
        change.create(WebhookJob { id, sealed, delivery, ..job.into_inner() });
        engine.table.commit(change).await.map(|()| true)
    })
    .await
}

fn has_failed(job: &WebhookJob, now: Timestamp) -> bool {
    job.delivery.status == JobStatus::Failed && job.reclaim_at().is_some_and(|at| at > now)
}
