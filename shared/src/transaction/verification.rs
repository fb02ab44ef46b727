//! Reads a verification with its newest mail, and tells the app of it.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::draft::Draft;
use super::mail::newest_mail;
use crate::clock::Timestamp;
use crate::records::{Delivery, Ending, JobStatus, MailJob, ProofMethod, Status, Verification, VerifiedBy};
use crate::table::Stored;
use crate::values::VerificationId;
use crate::{Engine, Result};

/// A verification, and how far its newest mail has got.
#[derive(Clone)]
pub struct Progress {
    pub verification: Stored<Verification>,
    /// None for one that has only just been queued.
    pub mail: Option<Delivery>,
}

pub(crate) async fn read_verification(engine: &Engine, id: &VerificationId) -> Result<Option<Stored<Verification>>> {
    let verification = engine.table.get::<Verification>(Verification::key(id)).await?;
    Ok(verification.filter(|verification| verification.forgotten_at() > engine.clock.now()))
}

pub async fn find_verification(engine: &Engine, id: &VerificationId) -> Result<Option<Progress>> {
    let partition = Verification::key(id).pk;
    let (verification, mail) = tokio::try_join!(read_verification(engine, id), newest_mail(engine, &partition))?;
    Ok(verification.map(|verification| Progress { verification, mail }))
}

/// What replies and webhooks say of a verification.
#[derive(Serialize, JsonSchema)]
pub struct VerificationView {
    id: String,
    email: String,
    /// Your own id for the person.
    reference: Option<String>,
    method: ProofMethod,
    status: Status,
    /// `caller` means that no mailbox was proved: the caller chose the code, or approved it in the Twilio format.
    verified_by: Option<VerifiedBy>,
    verified_at: Option<String>,
    created_at: String,
    expires_at: String,
    mail: MailView,
    /// A likely correction of a mistyped address.
    suggestion: Option<String>,
}

#[derive(Serialize, JsonSchema)]
struct MailView {
    status: JobStatus,
    /// Why the newest mail failed, or why it is still queued.
    reason: Option<String>,
}

impl Progress {
    pub(crate) fn mail_status(&self) -> JobStatus {
        self.mail.as_ref().map_or(JobStatus::Queued, |mail| mail.status)
    }

    pub fn view(&self, now: Timestamp) -> VerificationView {
        let verification = &self.verification;
        let (verified_by, verified_at) = match verification.ended {
            Some((Ending::Verified(by), at)) => (Some(by), Some(at.rfc3339())),
            _ => (None, None),
        };
        VerificationView {
            id: verification.id.to_string(),
            email: verification.email.as_str().to_owned(),
            reference: verification.reference.clone(),
            method: verification.method,
            status: verification.status(now),
            verified_by,
            verified_at,
            created_at: verification.created_at.rfc3339(),
            expires_at: verification.expires_at.rfc3339(),
            mail: MailView {
                status: self.mail_status(),
                reason: self.mail.as_ref().and_then(|mail| mail.reason.clone()),
            },
            suggestion: verification.email.suggestion().map(|address| address.as_str().to_owned()),
        }
    }
}

impl Draft<'_> {
    pub(crate) async fn end_verification(&mut self, progress: &mut Progress, ending: Ending) -> Result<()> {
        progress.verification.ended = Some((ending, self.now));
        self.change.put(&progress.verification);
        let event = if ending == Ending::Canceled { "verification.canceled" } else { "verification.verified" };
        self.announce(&progress.verification.app, event, json!(progress.view(self.now))).await
    }

    /// Tells the app that `job` will not arrive, if it is a mail of a verification that is still waiting.
    pub(crate) async fn notify_undeliverable(&mut self, job: &MailJob) -> Result<()> {
        let Some(id) = job.key.verification() else { return Ok(()) };
        let waiting = read_verification(self.engine, &id).await?.filter(|it| it.ended.is_none());
        let Some(verification) = waiting else { return Ok(()) };
        let progress = Progress { verification, mail: Some(job.delivery.clone()) };
        self.announce(&job.app, "verification.undeliverable", json!(progress.view(self.now))).await
    }
}
