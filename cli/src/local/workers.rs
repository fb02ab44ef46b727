//! Invokes the functions that have no routes: from the stream, and on the template's schedules.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use futures_util::future::join_all;
use mailproof_cleanup::Cleanup;
use mailproof_mailer::Mailer;
use mailproof_shared::Engine;
use mailproof_shared::clock::{HOUR, MINUTE};
use mailproof_shared::lambda::{Environment, Function};
use mailproof_shared::operations::delivery::outbox::new_job;
use mailproof_shared::records::{Job, MailJob, WebhookJob};
use mailproof_webhook::Webhooks;
use serde_json::{Value, json};
use tokio::sync::{Notify, RwLock, mpsc};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout};

use super::stream::Stream;
use super::{Inbox, Service};

/// How often Lambda polls a shard.
const POLL: Duration = Duration::from_millis(250);
pub const TIME_LIMIT: Duration = Duration::from_secs(300);

/// A function whose stream and schedule run side by side, as on Lambda. A jump of the clock waits for both,
/// or a lease that is in use would seem to have run out and the mail would go twice.
pub struct Hosted<F> {
    pub function: F,
    pub running: RwLock<()>,
}

/// Stands in for EventBridge: after each run, the mailer gets SES's reports on what it has sent.
/// The scheduled run also writes every function's statistics, as Lambda does after each invocation.
pub struct MailerWithReports(Mailer, Arc<Inbox>, Vec<Arc<Engine>>);

impl Function for MailerWithReports {
    async fn invoke(&self, event: Value, deadline: Instant) -> mailproof_shared::Result<Value> {
        let is_tick = event.get("Records").is_none();
        let result = self.0.invoke(event, deadline).await;
        for reports in self.1.take_reports().chunks(25) {
            let recording: Vec<_> = reports.iter().map(|it| Box::pin(self.0.invoke(it.clone(), deadline))).collect();
            for error in join_all(recording).await.into_iter().filter_map(Result::err) {
                tracing::error!(%error, "a report on a mail could not be recorded");
            }
        }
        if is_tick {
            self.write_figures().await;
        }
        result
    }
}

impl MailerWithReports {
    pub async fn write_figures(&self) {
        for engine in &self.2 {
            engine.write_figures().await;
        }
    }
}

pub struct Workers {
    pub mailer: Hosted<MailerWithReports>,
    pub webhooks: Hosted<Webhooks>,
    pub cleanup: Hosted<Cleanup>,
    written: Notify,
}

impl<F: Function> Hosted<F> {
    fn new(function: F) -> Self {
        Self { function, running: RwLock::default() }
    }

    /// Runs alone, so that nothing is under way when it returns.
    pub async fn invoke(&self, event: Value) -> mailproof_shared::Result<Value> {
        let _running = self.running.write().await;
        Box::pin(self.function.invoke(event, Instant::now() + TIME_LIMIT)).await
    }

    async fn invoke_and_log(&self, event: Value) {
        let _running = self.running.read().await;
        if let Err(error) = Box::pin(self.function.invoke(event, Instant::now() + TIME_LIMIT)).await {
            tracing::error!(%error, "an invocation failed");
        }
    }

    async fn feed(&self, mut batches: mpsc::UnboundedReceiver<Vec<Value>>, written: &Notify) {
        while let Some(mut records) = batches.recv().await {
            while let Ok(more) = batches.try_recv() {
                records.extend(more);
            }
            self.invoke_and_log(json!({"Records": records})).await;
            written.notify_one();
        }
    }

    async fn tick_every(&self, period: Duration) {
        loop {
            self.invoke_and_log(json!({})).await;
            sleep(period).await;
        }
    }
}

impl Workers {
    pub async fn start(
        mailer: Environment,
        webhooks: Environment,
        cleanup: Environment,
        inbox: Arc<Inbox>,
        engines: Vec<Arc<Engine>>,
    ) -> Result<Self> {
        Ok(Self {
            mailer: Hosted::new(MailerWithReports(Mailer::start(mailer).await?, inbox, engines)),
            webhooks: Hosted::new(Webhooks::new(webhooks.engine)),
            cleanup: Hosted::new(Cleanup::new(cleanup.engine)),
            written: Notify::new(),
        })
    }

    /// Something may have been written, so the next poll need not be waited for.
    pub fn poll_stream_now(&self) {
        self.written.notify_one();
    }
}

pub fn spawn(service: &Arc<Service>, mut stream: Stream, tasks: &mut JoinSet<()>) {
    let ((to_mailer, mail), (to_webhooks, hooks)) = (mpsc::unbounded_channel(), mpsc::unbounded_channel());
    let task_service = service.clone();
    tasks.spawn(async move {
        let Workers { mailer, written, .. } = &task_service.workers;
        tokio::join!(mailer.feed(mail, written), mailer.tick_every(MINUTE));
    });
    let task_service = service.clone();
    tasks.spawn(async move {
        let Workers { webhooks, written, .. } = &task_service.workers;
        tokio::join!(webhooks.feed(hooks, written), webhooks.tick_every(MINUTE));
    });
    let task_service = service.clone();
    tasks.spawn(async move {
        sleep(HOUR).await;
        task_service.workers.cleanup.tick_every(HOUR).await;
    });
    let task_service = service.clone();
    tasks.spawn(async move {
        loop {
            match stream.next_records().await {
                Ok(records) if records.is_empty() => drop(timeout(POLL, task_service.workers.written.notified()).await),
                Ok(records) => {
                    forward::<MailJob>(&records, &to_mailer);
                    forward::<WebhookJob>(&records, &to_webhooks);
                }
                Err(error) => {
                    tracing::warn!(%error, "the table's stream could not be read");
                    sleep(POLL).await;
                }
            }
        }
    });
}

/// The template's stream filter.
fn forward<T: Job>(records: &[Value], to: &mpsc::UnboundedSender<Vec<Value>>) {
    let wanted: Vec<Value> = records.iter().filter(|record| new_job::<T>(record).is_some()).cloned().collect();
    if !wanted.is_empty() {
        drop(to.send(wanted));
    }
}
