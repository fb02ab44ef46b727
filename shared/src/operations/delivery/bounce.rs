//! What the provider reports after sending: a delivery, a bounce or a complaint.

use serde_json::Value;

use super::brake::count_harm;
use super::diagnosis::Diagnosis;
use crate::clock::Timestamp;
use crate::logs::mask_addresses;
use crate::metrics::Metric;
use crate::records::{Action, AddressRecord, App, Harm, JobStatus, Key, MailJob, Suppression, SuppressionCause};
pub use crate::released::bounce::*;
use crate::table::{Stored, until_settled};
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

/// The recipient's server has taken the mail, `at` that time if the provider names one. This is one write and no read.
#[doc(hidden)]
pub async fn record_delivery(engine: &Engine, job: &Key, at: Option<Timestamp>) -> Result<()> {
    let now = engine.clock.now();
    // SendGrid gives whole seconds, which can lie before the mail was queued.
    let at = at.unwrap_or(now).min(now).max(MailJob::queued_at(job).unwrap_or_default());
    engine.table.mark_delivered(job, at).await
}

/// `job` is the mail that the report is about, where the provider handed its tag back. `was_sent` is false if the
/// provider stopped the mail because the address is on its own suppression list, which harms nobody's reputation.
#[doc(hidden)]
pub async fn record_report(
    engine: &Engine,
    email: &Address,
    feedback: Feedback,
    diagnosis: Diagnosis,
    was_sent: bool,
    detail: &str,
    job: Option<&Key>,
) -> Result<()> {
    let (report, caller) = (Report { feedback, diagnosis, was_sent, detail }, Caller::default());
    until_settled(|| async {
        let mut record = read_address(engine, email).await?;
        let mut job = match job {
            Some(key) => engine.table.get::<MailJob>(key.clone()).await?,
            None => None,
        };
        if report.is_repeat(job.as_ref(), &record) {
            return Ok(());
        }
        let mut draft = Draft::new(engine, &caller);
        let set_up_fault = report.set_up_fault(&record);
        let cause = if set_up_fault.is_some() { None } else { report.suppresses(&mut record, draft.now) };
        if feedback == Feedback::HardBounce {
            record.bounced_by_senders_fault = set_up_fault.is_some();
        }
        if let Some(job) = &mut job {
            let status = if feedback == Feedback::Complaint { JobStatus::Complained } else { JobStatus::Bounced };
            let reason = set_up_fault.clone().unwrap_or_else(|| detail.to_owned());
            job.delivery.finish(status, Some(reason), draft.now);
            job.sealed = None;
            job.added.has_hard_bounced |= feedback == Feedback::HardBounce;
            draft.change.put(job);
            if feedback == Feedback::HardBounce || cause == Some(SuppressionCause::Bounce) {
                draft.notify_undeliverable(job).await?;
            }
        }
        if let Some(account) = record.account() {
            draft.audit_failure(account, Action::Mail, label(feedback));
        }
        if let Some(cause) = cause {
            suppress(&mut draft, email, &mut record, job.as_deref(), cause, detail).await?;
        }
        if feedback != Feedback::SoftBounce || diagnosis == Diagnosis::NoSuchMailbox {
            draft.change.put(&record);
        }
        draft.commit().await?;

        if let Some(reason) = set_up_fault {
            tracing::error!(reason, "the mail provider's set-up needs attention");
            engine.metrics.count_set_up_fault();
        }
        if was_sent && feedback != Feedback::SoftBounce {
            count_against_reputation(engine, email, feedback, job.as_ref(), &record).await;
        }
        Ok(())
    })
    .await
}

/// Called once for each hard bounce or complaint that the provider holds against the sender, after it has been stored.
/// That includes a hard bounce which was the sender's fault.
async fn count_against_reputation(
    engine: &Engine,
    email: &Address,
    feedback: Feedback,
    job: Option<&Stored<MailJob>>,
    record: &AddressRecord,
) {
    // SES ignores its simulator's addresses. The local stack counts them, so that they can be used for trying this out.
    if !email.is_simulated() {
        engine.metrics.count(if feedback == Feedback::Complaint { Metric::Complaints } else { Metric::Bounces });
    } else if !engine.settings.local {
        return;
    }
    let app = job.map(|job| &*job.app).or(record.holder.as_ref().map(|holder| &*holder.app));
    engine.count_figure(app.unwrap_or(App::DEFAULT_ID), label(feedback), engine.clock.now());
    count_harm(engine, if feedback == Feedback::Complaint { Harm::Complaint } else { Harm::Bounce }, job).await;
}

fn label(feedback: Feedback) -> &'static str {
    if feedback == Feedback::Complaint { "complained" } else { "bounced" }
}

struct Report<'a> {
    feedback: Feedback,
    diagnosis: Diagnosis,
    was_sent: bool,
    detail: &'a str,
}

impl Report<'_> {
    /// Reports arrive at least once and in any order. A repeat must not undo an admin's lifting of the suppression, and
    /// a milder report must not replace a graver one, or the graver one's repeat would look new.
    fn is_repeat(&self, job: Option<&Stored<MailJob>>, record: &AddressRecord) -> bool {
        let suppressed_for = record.suppression.as_ref().map(|suppression| suppression.cause);
        let Some(job) = job else {
            return match self.feedback {
                Feedback::HardBounce if self.set_up_fault(record).is_some() => record.bounced_by_senders_fault,
                Feedback::HardBounce => suppressed_for == Some(SuppressionCause::Bounce),
                Feedback::Complaint => suppressed_for == Some(SuppressionCause::Complaint),
                Feedback::SoftBounce => true,
            };
        };
        match (job.delivery.status, self.feedback) {
            (JobStatus::Complained, _) | (JobStatus::Bounced, Feedback::SoftBounce) => true,
            // A job that an earlier release has written has only its reason to go by.
            (JobStatus::Bounced, Feedback::HardBounce) => {
                job.added.has_hard_bounced || job.delivery.reason.as_deref() == Some(self.detail)
            }
            _ => false,
        }
    }

    /// The reason that an admin is shown, if the bounce is the sender's fault.
    fn set_up_fault(&self, record: &AddressRecord) -> Option<String> {
        let advice = match (self.feedback, self.diagnosis) {
            (Feedback::HardBounce, _) if !self.was_sent && record.bounced_by_senders_fault => {
                "the provider's own suppression list still has this address, after a bounce that was the sender's \
                 fault. Remove it there"
            }
            (Feedback::HardBounce, Diagnosis::SenderAtFault) if self.was_sent => {
                "the receiver refused the sender. Once that is mended, remove the address from the provider's own \
                 suppression list"
            }
            (Feedback::SoftBounce, Diagnosis::SenderAtFault) => "the receiver refused the sender",
            _ => return None,
        };
        Some(format!("The set-up needs attention: {advice}. {}", self.detail))
    }

    /// What the address is suppressed for now, if it is. A soft bounce for an unknown mailbox is counted in `record`.
    fn suppresses(&self, record: &mut AddressRecord, now: Timestamp) -> Option<SuppressionCause> {
        match self.feedback {
            Feedback::HardBounce => Some(SuppressionCause::Bounce),
            Feedback::Complaint => Some(SuppressionCause::Complaint),
            Feedback::SoftBounce => (self.diagnosis == Diagnosis::NoSuchMailbox && record.count_unknown_mailbox(now))
                .then_some(SuppressionCause::Bounce),
        }
    }
}

/// The caller writes the record.
async fn suppress(
    draft: &mut Draft<'_>,
    email: &Address,
    record: &mut AddressRecord,
    job: Option<&MailJob>,
    cause: SuppressionCause,
    detail: &str,
) -> Result<()> {
    // A complaint lets recovery mail through, so it must not replace a bounce.
    let is_graver = |earlier: &Suppression| earlier.cause == SuppressionCause::Bounce && cause != earlier.cause;
    let bounced = record.suppression.take().filter(is_graver);
    record.suppression = bounced.or(Some(Suppression { cause, detail: detail.to_owned(), at: draft.now }));
    // The mail may have been for a sign-up, a registration or a change of address, none of which holds it.
    let for_another = job.filter(|job| record.holder.is_none() || job.key.account() != record.account());
    let subject = match (for_another, &record.holder) {
        (Some(job), _) => Subject::of_mail(job, email),
        (None, Some(holder)) => Subject::new(&holder.app, Some(holder.account), email),
        (None, None) => Subject::new(App::DEFAULT_ID, None, email),
    };
    let notice = if cause == SuppressionCause::Bounce { Notice::Bounced { detail } } else { Notice::Complained };
    draft.notify(subject, notice).await
}
