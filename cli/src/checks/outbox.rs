//! Whether queued mail and webhooks are leaving.

use std::time::Duration;

use mailproof_shared::Result;
use mailproof_shared::clock::{Timestamp, days};
use mailproof_shared::records::{Delivery, Hold, Job, JobStatus, MailJob, Queue, WebhookJob};
use mailproof_shared::table::{DueCursor, Table};

use super::Finding;

/// The workers run every minute, so this is several missed runs.
const OVERDUE_AFTER: Duration = Duration::from_secs(300);
/// A mail that has been tried or held for this long is of little use to whoever is waiting for it.
const MAIL_LATE_AFTER: Duration = Duration::from_secs(900);
const SAMPLE_PER_SHARD: i32 = 5;

/// `start_workers` is the fix for jobs that nothing takes.
pub async fn check(table: &Table, now: Timestamp, start_workers: &str) -> [Finding; 2] {
    let mail = waiting::<MailJob>(table, MailJob::QUEUES, now, |job| job.delivery).await;
    let webhooks = waiting::<WebhookJob>(table, &[Queue::Webhook], now, |job| job.delivery).await;
    // A receiver that is down is retried for days, and is no fault of the stack's.
    [
        finding_for("mail", mail, now, MAIL_LATE_AFTER, start_workers),
        finding_for("webhooks", webhooks, now, Duration::MAX, start_workers),
    ]
}

/// The queued jobs that are first in line. The index lags, so each is read itself.
async fn waiting<T: Job>(
    table: &Table,
    queues: &[Queue],
    now: Timestamp,
    delivery: fn(T) -> Delivery,
) -> Result<Vec<Delivery>> {
    let mut deliveries = Vec::new();
    for queue in queues {
        for due in table.next_due(&mut DueCursor::new(*queue, now + days(365)), SAMPLE_PER_SHARD).await? {
            deliveries.extend(table.get::<T>(due.key).await?.map(|job| delivery(job.into_inner())));
        }
    }
    deliveries.retain(|delivery| delivery.status == JobStatus::Queued);
    Ok(deliveries)
}

fn finding_for(
    check: &'static str,
    waiting: Result<Vec<Delivery>>,
    now: Timestamp,
    late_after: Duration,
    start_workers: &str,
) -> Finding {
    let waiting = match waiting {
        Ok(waiting) => waiting,
        Err(error) => return Finding::unreadable(check, error, "dynamodb:Query and dynamodb:GetItem"),
    };
    // Mail that the brake holds is meant to wait, and the brake has a check of its own.
    let is_braked = |job: &Delivery| job.held_by() == Some(Hold::Brake);
    let Some(oldest) = waiting.iter().min_by_key(|job| (is_braked(job), job.created_at)) else {
        return Finding::passed(check, "nothing is waiting in the outbox");
    };
    let overdue = waiting.iter().map(|job| now.since(job.not_before.max(job.created_at))).max().unwrap_or_default();
    if overdue > OVERDUE_AFTER {
        let text = format!("the outbox is not moving: a job has been due for {} min", overdue.as_secs() / 60);
        return Finding::failed(check, text, start_workers);
    }
    let age = now.since(oldest.created_at);
    let reason = oldest.reason.as_ref().map(|reason| format!(": {reason:?}")).unwrap_or_default();
    let text = format!("a job has been waiting for {} min{reason}", age.as_secs() / 60);
    if age > late_after && !is_braked(oldest) {
        let fix = "put that reason right at the provider, or raise the limit that it names; \
                   the mail is tried again by itself";
        Finding::failed(check, text, fix)
    } else {
        Finding::passed(check, text)
    }
}
