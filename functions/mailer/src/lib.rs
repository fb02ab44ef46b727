//! Sends the outbox's mail, and takes in the provider's bounces and complaints.

mod domains;
mod drain;
mod feedback;
mod pacing;
mod provider;

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt, stream};
use mailproof_shared::engine::apps::Apps;
use mailproof_shared::lambda::{Environment, Function};
use mailproof_shared::logs::mask_addresses;
use mailproof_shared::metrics::Metric;
use mailproof_shared::operations::delivery::brake::{count_sent, counts_as_sent};
use mailproof_shared::operations::delivery::drain::leave_backlog;
use mailproof_shared::operations::delivery::held::free_held_mail;
use mailproof_shared::operations::delivery::needless::{drop_mail, read_terms};
use mailproof_shared::operations::delivery::outbox::{self, Outbox, Worker};
use mailproof_shared::operations::delivery::record_mail::{count_start, finish_mail};
use mailproof_shared::operations::delivery::suppressions::find_suppression;
use mailproof_shared::records::{
    Hold, Key, Lane, MailClass, MailJob, MailPayload, Queue, Suppression, SuppressionCause, Terms,
};
use mailproof_shared::settings::SettingError;
use mailproof_shared::table::{Change, Stored};
use mailproof_shared::values::{Address, Sender};
use mailproof_shared::{Engine, Error, Result};
use serde_json::{Value, json};
use tokio::time::Instant;

use crate::domains::Domains;
use crate::pacing::{Patience, Turn};
use crate::provider::{Outgoing, Provider, SendError};

const FIRST_RETRY: Duration = Duration::from_secs(30);
const LONGEST_RETRY: Duration = Duration::from_secs(600);
/// Of a tick's minute.
const FREEING_TIME: Duration = Duration::from_secs(20);

pub struct Mailer {
    outbox: Outbox,
    provider: Provider,
    sender: Sender,
    domains: Option<Domains>,
}

/// A leased job that is fit to send.
struct Ready {
    job: Stored<MailJob>,
    payload: MailPayload,
    terms: Terms,
}

/// The same, with its slot or the reason why it is held.
struct Booked {
    ready: Ready,
    turn: Turn,
    apps: Arc<Apps>,
}

impl Function for Mailer {
    /// Takes a stream batch, an SES event, or anything else as the tick.
    async fn invoke(&self, event: Value, deadline: Instant) -> Result<Value> {
        if let Some(report) = feedback::Report::read(&event) {
            return Ok(json!({"recipients": report.record(self.engine()).await?}));
        }
        if let Some(records) = event["Records"].as_array() {
            let keys = records.iter().filter_map(outbox::new_job::<MailJob>).collect();
            return Ok(json!({"jobs": self.on_new_jobs(keys, deadline).await?}));
        }
        if let Err(error) = free_held_mail(self.engine(), Instant::now() + FREEING_TIME).await {
            tracing::error!(%error, "held mail could not be freed");
        }
        Ok(json!({"jobs": self.on_tick(deadline).await?}))
    }
}

impl Worker for Mailer {
    type Job = MailJob;

    fn outbox(&self) -> &Outbox {
        &self.outbox
    }

    fn batch_size(&self) -> usize {
        (2 * pacing::batch_size(self.engine())).min(50)
    }

    fn queues(&self) -> &[Queue] {
        MailJob::QUEUES
    }

    fn triage(&self, keys: &mut Vec<Key>) {
        keys.sort_by_key(|key| Lane::of_key(key) as usize);
    }

    async fn deliver(&self, jobs: Vec<Stored<MailJob>>) -> Result<()> {
        join_all(self.book(jobs, Patience::ByClass).await?.into_iter().map(|mail| self.send_in_turn(mail))).await;
        Ok(())
    }
}

impl Mailer {
    pub async fn start(environment: Environment) -> Result<Self, SettingError> {
        let (provider, sender) = Provider::choose(&environment.vars, &environment.config).await?;
        let domains = Domains::new(&environment.vars, &environment.config, matches!(provider, Provider::Smtp(_)))?;
        Ok(Self { outbox: Outbox::new(environment.engine), provider, sender, domains })
    }

    fn engine(&self) -> &Engine {
        &self.outbox.engine
    }

    /// Gives each leased job that is fit to send its turn.
    async fn book(&self, jobs: Vec<Stored<MailJob>>, patience: Patience) -> Result<Vec<Booked>> {
        let engine = self.engine();
        // Bulk mail is meant to wait.
        let waiting = jobs.iter().filter(|job| job.class() != MailClass::Bulk);
        if let Some(oldest) = waiting.map(|job| job.delivery.created_at).min() {
            engine.metrics.time(Metric::OutboxAge, engine.clock.now().since(oldest));
        }
        let (apps, ()) = tokio::join!(engine.apps(), leave_backlog(engine, &jobs));
        let apps = apps?;
        jobs.iter().for_each(|job| count_start(engine, job));
        let prepared: Vec<_> = jobs.into_iter().map(|job| self.prepare(job).boxed()).collect();
        let prepared: Vec<_> = stream::iter(prepared).buffered(50).collect().await;
        let ready: Vec<Ready> = prepared.into_iter().flatten().collect();
        let jobs: Vec<_> = ready.iter().map(|it| (&it.job, counts_as_sent(engine, &it.job, &it.payload.to))).collect();
        let turns = pacing::take_turns(engine, &jobs, patience).await?;
        // Before the mail leaves, so that no bounce is counted ahead of its mail.
        let leaving = jobs.iter().zip(&turns).filter(|((_, counts), turn)| *counts && turn.slot.is_ok());
        let leaving: Vec<_> = leaving.map(|((job, _), _)| *job).collect();
        count_sent(engine, &leaving).await;
        Ok(ready.into_iter().zip(turns).map(|(ready, turn)| Booked { ready, turn, apps: apps.clone() }).collect())
    }

    /// Opens the job. One that must not or cannot go out now is dealt with here.
    async fn prepare(&self, mut job: Stored<MailJob>) -> Option<Ready> {
        let engine = self.engine();
        let payload = match &job.sealed {
            Some(sealed) => engine.keys.open::<MailPayload>(&job.key, sealed).await,
            None => Err(Error::Internal("the job has no payload".to_owned())),
        };
        // An earlier attempt got through, although its result was lost.
        if job.delivered_at().is_some() {
            self.finish(job, payload.ok().as_ref(), None).await;
            return None;
        }
        if engine.clock.now() >= job.delivery.give_up_at {
            let cause = job.delivery.reason.take().unwrap_or_else(|| "the mailer did not get to it".to_owned());
            self.finish(
                job,
                payload.ok().as_ref(),
                Some(format!("Not sent while its secret was still of use: {cause}")),
            )
            .await;
            return None;
        }
        let checked = match payload {
            Ok(payload) => tokio::try_join!(read_terms(engine, &job), self.why_unmailable(&job, &payload.to))
                .map(|why| (why, payload)),
            Err(error) => Err(error),
        };
        match checked {
            Ok(((Ok(terms), None), payload)) => return Some(Ready { job, payload, terms }),
            Ok(((Err(why), _), _)) => outbox::report_unrecorded(drop_mail(engine, job, why).await),
            Ok(((Ok(_), failure), payload)) => self.finish(job, Some(&payload), failure).await,
            Err(error) => self.try_later(job, Hold::Failure, &error.to_string()).await,
        }
        None
    }

    async fn why_unmailable(&self, job: &MailJob, to: &Address) -> Result<Option<String>> {
        // Somebody who has reported one mail as spam must still be able to get their account back.
        let applies = |it: &Suppression| it.cause == SuppressionCause::Bounce || job.class() != MailClass::Recovery;
        Ok(match (find_suppression(self.engine(), to).await?.filter(applies), &self.domains) {
            (Some(suppression), _) => Some(format!("The address is suppressed: {}", suppression.detail)),
            (None, Some(domains)) => domains.why_unreachable(to).await,
            (None, None) => None,
        })
    }

    async fn send_in_turn(&self, Booked { ready: Ready { mut job, payload, terms }, turn, apps }: Booked) {
        job.booked_day = turn.booked_day;
        match turn.slot {
            Ok(at) => tokio::time::sleep(at.since(self.engine().clock.now())).await,
            Err((until, hold)) => {
                // What the provider last said tells more than a wait does.
                let earlier = job.delivery.reason.take().filter(|_| job.delivery.attempts > 0 && hold != Hold::Brake);
                job.delivery.hold(until, earlier.unwrap_or_else(|| hold.reason().to_owned()));
                return self.put_back(job).await;
            }
        }
        match self.send(&apps, &job, &payload, &terms).await {
            Ok(()) => self.finish(job, Some(&payload), None).await,
            Err(SendError::Final(reason)) => self.finish(job, Some(&payload), Some(reason)).await,
            Err(SendError::Passing(reason)) => self.try_later(job, Hold::Failure, &reason).await,
            Err(SendError::Unconfirmed(reason)) => self.try_later(job, Hold::Unconfirmed, &reason).await,
            Err(SendError::Operator(reason)) => {
                tracing::error!(reason = mask_addresses(&reason), "the mail provider's set-up needs attention");
                self.engine().metrics.count_set_up_fault();
                self.try_later(job, Hold::Failure, &format!("The set-up needs attention: {reason}")).await;
            }
        }
    }

    async fn send(&self, apps: &Apps, job: &MailJob, payload: &MailPayload, terms: &Terms) -> Result<(), SendError> {
        let app = apps.or_default(&job.app);
        let letter = payload.letter.clone().sent(self.engine().clock.now().since(job.delivery.created_at));
        let content = letter
            .render_with(&app.brand, payload.language, terms)
            .map_err(|error| SendError::Operator(error.to_string()))?;
        let mail = Outgoing {
            tag: job.tag(),
            class: job.class(),
            reply_to: app.reply_to.as_ref(),
            from: app.sender.as_ref().unwrap_or(&self.sender),
            to: &payload.to,
            content,
        };
        self.provider.send(&mail).await
    }

    async fn finish(&self, mut job: Stored<MailJob>, payload: Option<&MailPayload>, failure: Option<String>) {
        match &failure {
            None => tracing::info!(job = %job.key, letter = job.letter, "mail sent"),
            Some(reason) => tracing::error!(job = %job.key, reason = mask_addresses(reason), "mail failed for good"),
        }
        job.delivery.attempts += 1;
        outbox::report_unrecorded(finish_mail(self.engine(), job, payload, failure).await);
    }

    async fn try_later(&self, mut job: Stored<MailJob>, hold: Hold, detail: &str) {
        let reason = format!("{}{detail}", hold.reason());
        tracing::warn!(job = %job.key, reason = mask_addresses(&reason), "mail will be tried again");
        let reason = job.keepable(&reason);
        let (delivery, now) = (&mut job.delivery, self.engine().clock.now());
        delivery.attempts += 1;
        if hold == Hold::Unconfirmed && delivery.held_by() == Some(hold) {
            // Every attempt seems to deliver a copy, so the wait goes on doubling.
            delivery.hold(now + now.since(delivery.created_at), reason);
        } else {
            delivery.back_off(now, FIRST_RETRY, LONGEST_RETRY, reason);
        }
        self.put_back(job).await;
    }

    async fn put_back(&self, job: Stored<MailJob>) {
        outbox::report_unrecorded(self.engine().table.commit(Change::new().with(&job)).await);
    }
}
