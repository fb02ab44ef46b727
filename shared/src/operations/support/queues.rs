//! How long the outbox's jobs have been waiting.

use schemars::JsonSchema;
use serde::Serialize;

use crate::clock::{Timestamp, days};
use crate::records::{Key, MailJob, Queue, WebhookJob};
use crate::table::DueCursor;
use crate::{Engine, Result};

/// Of the jobs that are next in line, the oldest one's age. Zero if none waits.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct QueueAges {
    /// Invitations aside, which are meant to wait.
    mail_seconds: u64,
    webhook_seconds: u64,
}

pub(super) async fn ages(engine: &Engine) -> Result<QueueAges> {
    let now = engine.clock.now();
    let next = async |queue, per_shard| -> Result<Vec<Key>> {
        let due = engine.table.next_due(&mut DueCursor::new(queue, now + days(8)), per_shard).await?;
        Ok(due.into_iter().map(|due| due.key).take(100).collect())
    };
    let (urgent, mails, webhooks) =
        tokio::try_join!(next(Queue::UrgentMail, 12), next(Queue::Mail, 12), next(Queue::Webhook, 3))?;
    let mut created = Vec::new();
    if !webhooks.is_empty() {
        let mut batch = engine.table.get_batch(&webhooks).await?;
        for key in &webhooks {
            created.extend(batch.take::<WebhookJob>(key)?.map(|job| job.delivery.created_at));
        }
    }
    let age = |oldest: Option<Timestamp>| oldest.map_or(0, |at| now.since(at).as_secs());
    Ok(QueueAges {
        mail_seconds: age(urgent.iter().chain(&mails).filter_map(MailJob::queued_at).min()),
        webhook_seconds: age(created.into_iter().min()),
    })
}
