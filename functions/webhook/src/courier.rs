//! Makes one attempt at a delivery, and records what became of it.

use std::sync::Arc;
use std::time::Duration;

use mailproof_shared::clock::{Clock, HOUR};
use mailproof_shared::engine::apps::Apps;
use mailproof_shared::metrics::Metric;
use mailproof_shared::operations::delivery::outbox;
use mailproof_shared::records::{JobStatus, Record, WebhookJob};
use mailproof_shared::table::{Change, Stored};
use mailproof_shared::{Engine, Result};

use crate::client::{Client, Failure};
use crate::signature::SigningSecret;

const FIRST_RETRY: Duration = Duration::from_secs(30);
const LONGEST_RETRY: Duration = HOUR.saturating_mul(6);

pub struct Courier {
    engine: Arc<Engine>,
    client: Client,
}

impl Courier {
    pub fn new(engine: Arc<Engine>) -> Self {
        Self { client: Client::new(engine.settings.local), engine }
    }

    /// Writes the job back, which ends its lease.
    pub async fn release(&self, job: &Stored<WebhookJob>) {
        outbox::report_unrecorded(self.engine.table.commit(Change::new().with(job)).await);
    }

    pub async fn deliver(&self, apps: &Apps, mut job: Stored<WebhookJob>) {
        let engine = &self.engine;
        let result = self.post(apps, &job).await;
        let now = engine.clock.now();
        job.delivery.attempts += 1;
        match result {
            Ok(()) => job.delivery.finish(JobStatus::Sent, None, now),
            Err(Failure { reason, is_final, .. }) if is_final || now >= job.delivery.give_up_at => {
                tracing::error!(job = job.id, app = job.app, reason, "a webhook was given up");
                engine.metrics.count(Metric::WebhookFailures);
                job.delivery.finish(JobStatus::Failed, Some(reason), now);
            }
            Err(Failure { reason, retry_after, .. }) => {
                tracing::warn!(job = job.id, app = job.app, reason, "a webhook will be tried again");
                job.delivery.back_off(now + retry_after.min(LONGEST_RETRY), FIRST_RETRY, LONGEST_RETRY, reason);
            }
        }
        self.release(&job).await;
    }

    async fn post(&self, apps: &Apps, job: &WebhookJob) -> Result<(), Failure> {
        let engine = &self.engine;
        let secrets = apps.secrets(engine, &job.app).await.map_err(Failure::transient)?;
        let secret = secrets
            .webhook_secrets
            .get(job.url.as_str())
            .ok_or_else(|| Failure::permanent("The app no longer has this endpoint"))?;
        let secrets: Vec<_> =
            secret.split(' ').map(SigningSecret::parse).collect::<Result<_, _>>().map_err(Failure::permanent)?;
        let body: String = engine.keys.open(&job.item_key(), &job.sealed).await.map_err(Failure::transient)?;
        // The receiver compares this with its own clock, which a local stack's jumps do not move.
        let timestamp = Clock::default().now().seconds();
        let signatures: Vec<_> = secrets.iter().map(|secret| secret.sign(&job.event_id, timestamp, &body)).collect();
        let headers = [
            ("webhook-id", job.event_id.clone()),
            ("webhook-timestamp", timestamp.to_string()),
            ("webhook-signature", signatures.join(" ")),
        ];
        self.client.post(&job.url, headers, body).await
    }
}
