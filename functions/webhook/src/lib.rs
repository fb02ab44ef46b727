//! Delivers the outbox's webhooks. It is a function of its own so that a slow receiver never delays mail.

mod client;
mod courier;
mod lanes;
mod signature;

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use mailproof_shared::engine::apps::Apps;
use mailproof_shared::lambda::Function;
use mailproof_shared::metrics::Metric;
use mailproof_shared::operations::delivery::outbox::{self, Outbox, Worker};
use mailproof_shared::records::WebhookJob;
use mailproof_shared::table::Stored;
use mailproof_shared::{Engine, Result};
use serde_json::{Value, json};
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};
use tracing::Instrument;

use crate::courier::Courier;
use crate::lanes::Lanes;
pub use crate::signature::SigningSecret;

/// What the scheduled run keeps of its time for ending.
const TIME_TO_END: Duration = Duration::from_secs(2);

pub struct Webhooks {
    outbox: Outbox,
    courier: Arc<Courier>,
    lanes: Lanes,
    /// Each delivery under way holds a receiver.
    under_way: watch::Sender<()>,
}

impl Function for Webhooks {
    /// Takes a stream batch, and treats any other event as the scheduled run.
    async fn invoke(&self, event: Value, deadline: Instant) -> Result<Value> {
        if event.get("Records").is_some() {
            return Ok(json!({"jobs": outbox::work(&FromStream(self), &event, deadline).await?}));
        }
        let jobs = outbox::work(self, &event, deadline).await;
        self.settle(deadline - TIME_TO_END).await;
        Ok(json!({"jobs": jobs?}))
    }
}

/// The stream sends its next batch only after an invocation ends, and Lambda then freezes any background work.
/// So a slow endpoint's events are left for the scheduled run, which can wait for them.
struct FromStream<'a>(&'a Webhooks);

impl Worker for FromStream<'_> {
    type Job = WebhookJob;

    fn outbox(&self) -> &Outbox {
        &self.0.outbox
    }

    fn batch_size(&self) -> usize {
        100
    }

    async fn deliver(&self, jobs: Vec<Stored<WebhookJob>>) -> Result<()> {
        let (slow, others): (Vec<_>, _) = jobs.into_iter().partition(|job| self.0.lanes.of(job).is_slow());
        tokio::join!(self.0.deliver(others), join_all(slow.iter().map(|job| self.0.courier.release(job)))).0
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
        let oldest = jobs.iter().map(|job| engine.clock.now().since(job.delivery.created_at)).max();
        oldest.filter(|age| age.as_secs() >= 60).inspect(|age| engine.metrics.time(Metric::WebhookAge, *age));
        let mut apps = engine.apps().await?;
        // The endpoint may be newer than our copy of the apps.
        if !jobs.iter().all(|job| has_endpoint(&apps, job)) {
            apps = engine.read_apps().await?;
        }
        join_all(jobs.into_iter().map(|job| self.start_delivery(apps.clone(), job))).await;
        Ok(())
    }
}

impl Webhooks {
    pub fn new(engine: Arc<Engine>) -> Self {
        let courier = Arc::new(Courier::new(engine.clone()));
        Self { outbox: Outbox::new(engine), courier, lanes: Lanes::default(), under_way: watch::Sender::new(()) }
    }

    /// Waits for the deliveries that are going on in the background.
    pub async fn settle(&self, by: Instant) {
        if timeout_at(by, self.under_way.closed()).await.is_err() {
            tracing::warn!("webhooks are still under way, and may be sent again");
        }
    }

    /// Starts the delivery in its endpoint's lane, and waits for it for as long as the endpoint keeps answering.
    /// After that, or at once if the endpoint is known to be slow, it goes on in the background.
    async fn start_delivery(&self, apps: Arc<Apps>, job: Stored<WebhookJob>) {
        let (lane, courier, under_way) = (self.lanes.of(&job), self.courier.clone(), self.under_way.subscribe());
        if Lanes::is_full(&lane) {
            return courier.release(&job).await;
        }
        let task_lane = lane.clone();
        let delivery = async move {
            let _under_way = under_way;
            let Some(_permit) = task_lane.enter().await else { return courier.release(&job).await };
            let started = Instant::now();
            Box::pin(courier.deliver(&apps, job)).await;
            task_lane.note_attempt(started.elapsed());
        };
        let task = tokio::spawn(delivery.in_current_span());
        if !lane.is_slow() {
            tokio::select! {
                _ = task => {}
                () = lane.fall_silent() => {}
            }
        }
    }
}

fn has_endpoint(apps: &Apps, job: &WebhookJob) -> bool {
    apps.find(&job.app).is_some_and(|app| app.webhooks.contains(&job.url))
}
