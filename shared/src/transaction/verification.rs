//! Reads a verification with its newest mail, and tells the app of it.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::draft::Draft;
use super::mail::newest_mail;
use crate::clock::Timestamp;
use crate::records::{
    Browser, Delivery, Ending, Hold, JobStatus, MailJob, ProofMethod, Purpose, Scope, Status, Terms, Verification,
    VerifiedBy,
};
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

#[doc(hidden)]
impl Stored<Verification> {
    pub fn terms(&self) -> &Terms {
        &self.added.terms
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.app, self.terms().is_test)
    }

    pub fn is_redeemed(&self) -> bool {
        self.added.proof.redeemed_at.is_some()
    }

    /// It has a purpose and is verified, and the app has yet to act on that.
    pub fn awaits_redemption(&self) -> bool {
        let is_verified = matches!(self.ended, Some((Ending::Verified(_), _)));
        is_verified && self.terms().purpose.is_some() && !self.is_redeemed() && !self.added.proof.is_revoked
    }

    /// It was canceled after it had proved its address. That stays proved, but no ticket works.
    #[doc(hidden)]
    pub fn is_revoked(&self) -> bool {
        self.added.proof.is_revoked
    }

    /// Whether showing its secret now achieves anything. Somebody whose redirect was lost may show it again.
    pub fn takes_secret(&self, now: Timestamp) -> bool {
        self.status(now) == Status::Pending || (self.awaits_redemption() && self.expires_at > now)
    }

    /// One that acts on an existing user can be canceled until it is redeemed.
    pub fn can_be_canceled(&self, now: Timestamp) -> bool {
        let acts_on_user = self.terms().purpose.is_some_and(|purpose| purpose.rules().needs_reference);
        self.status(now) == Status::Pending || (acts_on_user && self.awaits_redemption())
    }
}

pub(crate) async fn read_verification(engine: &Engine, id: &VerificationId) -> Result<Option<Stored<Verification>>> {
    let verification = engine.table.get::<Verification>(Verification::key(id)).await?;
    Ok(verification.filter(|verification| verification.forgotten_at() > engine.clock.now()))
}

pub async fn find_verification(engine: &Engine, id: &VerificationId) -> Result<Option<Progress>> {
    let partition = Verification::key(id).pk;
    let (verification, mail) = tokio::try_join!(read_verification(engine, id), newest_mail(engine, &partition))?;
    let Some(mut verification) = verification else { return Ok(None) };
    verification.added.mail_delivered_at = mail.as_ref().and_then(|job| job.delivered_at());
    Ok(Some(Progress { verification, mail: mail.map(|job| job.into_inner().delivery) }))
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
    purpose: Option<Purpose>,
    detail: Option<String>,
    metadata: Option<Map<String, Value>>,
    /// The language that the mail is written in.
    locale: String,
    /// The browser that showed the secret.
    verified_from: Option<Browser>,
    /// When your server redeemed a ticket, or checked the right code.
    redeemed_at: Option<String>,
    decoy: bool,
    /// It was made with a test key.
    test: bool,
}

#[derive(Serialize, JsonSchema)]
struct MailView {
    status: JobStatus,
    /// Why the newest mail failed, or why it is still queued.
    reason: Option<String>,
    /// When it is expected to leave, while the daily cap, a backlog or the brake delays it.
    #[serde(skip_serializing_if = "Option::is_none")]
    delayed_until: Option<String>,
    /// When the recipient's server took the newest mail, if the provider has reported that.
    delivered_at: Option<String>,
}

impl Progress {
    pub(crate) fn mail_status(&self) -> JobStatus {
        self.mail.as_ref().map_or(JobStatus::Queued, |mail| mail.status)
    }

    /// When the newest mail is expected to leave, if it is waiting for the daily cap, the backlog or the brake.
    /// For a known person only the estimate from the time of the request counts, which is the same for a decoy.
    #[doc(hidden)]
    pub fn delayed_until(&self, now: Timestamp) -> Option<Timestamp> {
        let estimate = self.verification.added.leaves_at;
        let until = match &self.mail {
            Some(mail) if !self.verification.terms().is_for_known_person() => match mail.held_by() {
                Some(Hold::DailyCap | Hold::Brake) => Some(mail.not_before),
                Some(Hold::SendRate) | None if mail.status == JobStatus::Queued => estimate,
                _ => None,
            },
            _ => estimate,
        };
        until.filter(|until| *until > now)
    }

    /// A second copy would only wait behind the first, unless the brake holds that, which it can long after its end.
    pub(crate) fn resend_would_wait(&self, now: Timestamp) -> bool {
        let is_braked = self.mail.as_ref().is_some_and(|mail| mail.held_by() == Some(Hold::Brake));
        self.delayed_until(now).is_some() && !is_braked
    }

    pub fn view(&self, now: Timestamp) -> VerificationView {
        let (verification, terms, proof) =
            (&self.verification, self.verification.terms(), &self.verification.added.proof);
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
            mail: match terms.is_test {
                true => MailView {
                    status: JobStatus::Sent,
                    reason: Some("A test: nothing was mailed".to_owned()),
                    delayed_until: None,
                    delivered_at: None,
                },
                false => MailView {
                    status: self.mail_status(),
                    reason: self.mail.as_ref().and_then(|it| it.reason.clone()),
                    delayed_until: self.delayed_until(now).map(Timestamp::rfc3339),
                    delivered_at: self.mail.as_ref().and(verification.added.mail_delivered_at).map(Timestamp::rfc3339),
                },
            },
            suggestion: verification.email.suggestion().map(|address| address.as_str().to_owned()),
            purpose: terms.purpose,
            detail: terms.detail.clone(),
            metadata: terms.metadata.as_ref().and_then(|text| serde_json::from_str(text).ok()),
            locale: terms
                .own_language
                .clone()
                .unwrap_or_else(|| verification.language.unwrap_or_default().tag().into()),
            verified_from: proof.from.clone(),
            redeemed_at: proof.redeemed_at.map(Timestamp::rfc3339),
            decoy: terms.is_decoy,
            test: terms.is_test,
        }
    }
}

impl Draft<'_> {
    pub(crate) async fn end_verification(&mut self, progress: &mut Progress, ending: Ending) -> Result<()> {
        progress.verification.ended = Some((ending, self.now));
        self.change.put(&progress.verification);
        let event = if ending == Ending::Canceled { "verification.canceled" } else { "verification.verified" };
        self.announce(progress.verification.scope(), event, json!(progress.view(self.now))).await
    }

    /// Tells the app that `job` will not arrive, if it is a mail of a verification that is still waiting.
    pub(crate) async fn notify_undeliverable(&mut self, job: &MailJob) -> Result<()> {
        let Some(id) = job.key.verification() else { return Ok(()) };
        let waiting = read_verification(self.engine, &id).await?.filter(|it| it.ended.is_none());
        let Some(verification) = waiting else { return Ok(()) };
        let progress = Progress { verification, mail: Some(job.delivery.clone()) };
        self.announce(progress.verification.scope(), "verification.undeliverable", json!(progress.view(self.now))).await
    }
}
