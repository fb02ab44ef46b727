//! Records how a mail job ended, and erases its payload.

use crate::metrics::Metric;
use crate::records::{Action, JobStatus, MailJob, MailMark, MailPayload};
use crate::table::Stored;
use crate::transaction::{Caller, Draft, Notice, Subject};
use crate::values::Letter;
use crate::{Engine, Error, Result};

/// `failure` is None for a mail that the provider accepted. `payload` is None if it could not be opened.
pub async fn finish_mail(
    engine: &Engine,
    job: Stored<MailJob>,
    payload: Option<&MailPayload>,
    failure: Option<String>,
) -> Result<()> {
    engine.metrics.count(if failure.is_some() { Metric::MailFailures } else { Metric::Sent });
    if failure.is_none() {
        engine.count_figure(&job.app, "sent", engine.clock.now());
    }
    let (key, attempts) = (job.key.clone(), job.delivery.attempts);
    match Box::pin(store_result(engine, job, payload, failure)).await {
        // The report of the delivery can come first, and gives the job a new revision.
        Err(Error::Conflict) => {
            let is_unfinished = |job: &Stored<MailJob>| job.delivery.status == JobStatus::Queued;
            let delivered = engine.table.get::<MailJob>(key).await?.filter(|job| job.delivered_at().is_some());
            let mut job = delivered.filter(is_unfinished).ok_or(Error::Conflict)?;
            job.delivery.attempts = attempts;
            Box::pin(store_result(engine, job, payload, None)).await
        }
        stored => stored,
    }
}

async fn store_result(
    engine: &Engine,
    mut job: Stored<MailJob>,
    payload: Option<&MailPayload>,
    failure: Option<String>,
) -> Result<()> {
    let caller = Caller::default();
    let mut draft = Draft::new(engine, &caller);
    let (status, notice) = match failure {
        None => (JobStatus::Sent, Notice::VerificationSent),
        Some(_) => (JobStatus::Failed, Notice::VerificationFailed { reason: "undeliverable" }),
    };
    if let Some(account) = job.key.account().filter(|_| failure.is_some()) {
        draft.audit_failure(account, Action::Mail, "undeliverable");
    }
    if let Some(payload) = payload.filter(|p| matches!(p.letter, Letter::VerifyLink { .. } | Letter::VerifyCode { .. }))
    {
        draft.notify(Subject::of_mail(&job, &payload.to), notice).await?;
    }
    let failure = failure.map(|reason| job.keepable(&reason));
    job.delivery.finish(status, failure, draft.now);
    job.sealed = None;
    if status == JobStatus::Failed {
        draft.notify_undeliverable(&job).await?;
    }
    draft.change.put(&job);
    draft.commit().await
}

/// A start is counted when the mailer first meets its mail. There it shares a write with the whole batch's figures.
pub fn count_start(engine: &Engine, job: &MailJob) {
    if MailMark::First.is_on(&job.key) && job.delivery.held_by().is_none() {
        engine.count_figure(&job.app, "started", job.delivery.created_at);
    }
}
