//! What the provider reports after sending. A hard bounce or a complaint suppresses the address.

use serde_json::Value;

use super::brake::count_harm;
use crate::logs::mask_addresses;
use crate::metrics::Metric;
use crate::records::{Action, App, Delivery, Harm, JobStatus, Key, MailJob, Suppression, SuppressionCause};
pub use crate::released::bounce::*;
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, Notice, Subject, read_address};
use crate::values::Address;
use crate::{Engine, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feedback {
    HardBounce,
    /// A full mailbox or the like. The address may be mailed again.
    SoftBounce,
    Complaint,
}

/// A report's words as they may be stored. A suppression outlives an erased account, so it must not spell the address out.
pub fn detail_of(words: &[&Value]) -> String {
    let words: Vec<&str> = words.iter().filter_map(|word| word.as_str()).collect();
    mask_addresses(&words.join(", ")).chars().take(300).collect()
}

/// `job` is the mail that the report is about, where the provider handed its tag back. `was_sent` is false if the
/// provider stopped the mail because the address is on its own suppression list, which harms nobody's reputation.
#[doc(hidden)]
pub async fn record_report(
    engine: &Engine,
    email: &Address,
    feedback: Feedback,
    was_sent: bool,
    detail: &str,
    job: Option<&Key>,
) -> Result<()> {
    let (status, cause, metric) = match feedback {
        Feedback::HardBounce => (JobStatus::Bounced, Some(SuppressionCause::Bounce), Some(Metric::Bounces)),
        Feedback::SoftBounce => (JobStatus::Bounced, None, None),
        Feedback::Complaint => (JobStatus::Complained, Some(SuppressionCause::Complaint), Some(Metric::Complaints)),
    };
    let metric = metric.filter(|_| was_sent);
    let label = if feedback == Feedback::Complaint { "complained" } else { "bounced" };
    let caller = Caller::default();
    until_settled(|| async {
        let mut record = read_address(engine, email).await?;
        let mut job = match job {
            Some(key) => engine.table.get::<MailJob>(key.clone()).await?,
            None => None,
        };
        // Reports arrive at least once, and a repeat must not undo an admin's lifting of the suppression.
        let is_repeat = match &job {
            Some(job) => adds_nothing(&job.delivery, feedback, detail),
            None => record.suppression.as_ref().map(|suppression| suppression.cause) == cause || cause.is_none(),
        };
        if is_repeat {
            return Ok(());
        }
        let mut draft = Draft::new(engine, &caller);
        if let Some(job) = &mut job {
            job.delivery.finish(status, Some(detail.to_owned()), draft.now);
            job.sealed = None;
            draft.change.put(job);
            if feedback == Feedback::HardBounce {
                draft.notify_undeliverable(job).await?;
            }
        }
        if let Some(account) = record.account() {
            draft.audit_failure(account, Action::Mail, label);
        }
        if let Some(cause) = cause {
            // A complaint lets recovery mail through, so it must not replace a bounce.
            let is_graver = |earlier: &Suppression| earlier.cause == SuppressionCause::Bounce && cause != earlier.cause;
            let bounced = record.suppression.take().filter(is_graver);
            record.suppression = bounced.or(Some(Suppression { cause, detail: detail.to_owned(), at: draft.now }));
            draft.change.put(&record);
            // The mail may have been for a sign-up, a registration or a change of address, none of which holds it.
            let for_another =
                job.as_ref().filter(|job| record.holder.is_none() || job.key.account() != record.account());
            let subject = match (for_another, &record.holder) {
                (Some(job), _) => Subject::of_mail(job, email),
                (None, Some(holder)) => Subject::new(&holder.app, Some(holder.account), email),
                (None, None) => Subject::new(App::DEFAULT_ID, None, email),
            };
            let notice =
                if cause == SuppressionCause::Bounce { Notice::Bounced { detail } } else { Notice::Complained };
            draft.notify(subject, notice).await?;
        }
        draft.commit().await?;
        metric.filter(|_| !email.is_simulated()).inspect(|metric| engine.metrics.count(*metric));
        if metric.is_some() && (engine.settings.local || !email.is_simulated()) {
            let app = job.as_ref().map(|job| &*job.app).or(record.holder.as_ref().map(|holder| &*holder.app));
            let harm = if feedback == Feedback::Complaint { Harm::Complaint } else { Harm::Bounce };
            count_harm(engine, harm, job.as_ref()).await;
            engine.count_figure(app.unwrap_or(App::DEFAULT_ID), label, engine.clock.now());
        }
        Ok(())
    })
    .await
}

/// Reports come in any order, and an out-of-office reply comes as a soft bounce. A milder report must not replace
/// a graver one, or the graver one's repeat would look new.
fn adds_nothing(delivery: &Delivery, feedback: Feedback, detail: &str) -> bool {
    match (delivery.status, feedback) {
        (JobStatus::Complained, _) | (JobStatus::Bounced, Feedback::SoftBounce) => true,
        (JobStatus::Bounced, Feedback::HardBounce) => delivery.reason.as_deref() == Some(detail),
        _ => false,
    }
}
