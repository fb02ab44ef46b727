//! Delivers the outbox's webhooks. It is a function of its own so that a slow receiver never delays mail.

mod client;
mod signature;

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use mailproof_shared::clock::{Clock, HOUR};
use mailproof_shared::engine::apps::Apps;
use mailproof_shared::lambda::Function;
use mailproof_shared::metrics::Metric;
use mailproof_shared::operations::delivery::outbox::{self, Outbox, Worker};
use mailproof_shared::records::{JobStatus, Record, WebhookJob};
use mailproof_shared::table::{Change, Stored};
use mailproof_shared::{Engine, Result};
use serde_json::{Value, json};
use tokio::time::Instant;

use crate::client::{Client, Failure};
pub use crate::signature::SigningSecret;

const FIRST_RETRY: Duration = Duration::from_secs(30);
const LONGEST_RETRY: Duration = HOUR.saturating_mul(6);

pub struct Webhooks {
    outbox: Outbox,
    client: Client,
}

impl Function for Webhooks {
    /// Takes a stream batch, or anything else as the tick.
    async fn invoke(&self, event: Value, deadline: Instant) -> Result<Value> {
        Ok(json!({"jobs": outbox::work(self, &event, deadline).await?}))
    }
}

impl Worker for Webhooks {
    type Job = WebhookJob;

    fn outbox(&self) -> &Outbox {
        &self.outbox
    }

    fn batch_size(&self) -> usize {
        25
    }

    async fn deliver(&self, jobs: Vec<Stored<WebhookJob>>) -> Result<()> {
        let engine = &self.outbox.engine;
        let mut apps = engine.apps().await?;
        // The endpoint may be newer than our copy of the apps.
        if !jobs.iter().all(|job| has_endpoint(&apps, job)) {
            apps = engine.read_apps().await?;
        }
        join_all(jobs.into_iter().map(|job| self.deliver_one(&apps, job))).await;
        Ok(())
    }
}

impl Webhooks {
    pub fn new(engine: Arc<Engine>) -> Self {
        Self { client: Client::new(engine.settings.local), outbox: Outbox::new(engine) }
    }

    async fn deliver_one(&self, apps: &Apps, mut job: Stored<WebhookJob>) {
        let engine = &self.outbox.engine;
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
        outbox::report_unrecorded(engine.table.commit(Change::new().with(&job)).await);
    }

    async fn post(&self, apps: &Apps, job: &WebhookJob) -> Result<(), Failure> {
        let engine = &self.outbox.engine;
        let secrets = apps.secrets(engine, &job.app).await.map_err(Failure::passing)?;
        let secret = secrets
            .webhook_secrets
            .get(job.url.as_str())
            .ok_or_else(|| Failure::lasting("The app no longer has this endpoint"))?;
        let secret = SigningSecret::parse(secret).map_err(Failure::lasting)?;
        let body: String = engine.keys.open(&job.item_key(), &job.sealed).await.map_err(Failure::passing)?;
        // The receiver compares this with its own clock, which a local stack's jumps do not move.
        let timestamp = Clock::default().now().seconds();
        let headers = [
            ("webhook-id", job.event_id.clone()),
            ("webhook-timestamp", timestamp.to_string()),
            ("webhook-signature", secret.sign(&job.event_id, timestamp, &body)),
        ];
        self.client.post(&job.url, headers, body).await
    }
}

fn has_endpoint(apps: &Apps, job: &WebhookJob) -> bool {
    apps.find(&job.app).is_some_and(|app| app.webhooks.contains(&job.url))
}
