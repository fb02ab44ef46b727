//! Somebody on the doctor's journey, as the table shows them: by an account, or by a verification.

use mailproof_shared::operations::accounts::customers::find_by_email;
use mailproof_shared::operations::accounts::trial::Trial;
use mailproof_shared::operations::delivery::suppressions::find_suppression;
use mailproof_shared::operations::verifications::end::delete;
use mailproof_shared::operations::verifications::tokens::simulated_link;
use mailproof_shared::records::{Delivery, Status};
use mailproof_shared::transaction::find_verification;
use mailproof_shared::values::{LinkBase, VerificationId, parse_web_url};
use mailproof_shared::{Engine, Error, Result};

pub struct Person {
    pub trial: Trial,
    /// Where the link API is closed.
    pub verification: Option<VerificationId>,
}

pub struct PersonState {
    pub mail: Option<Delivery>,
    pub is_verified: bool,
    pub is_suppressed: bool,
}

impl Person {
    pub fn new(mailbox: &str) -> Result<Self> {
        Ok(Self { trial: Trial::new(mailbox)?, verification: None })
    }

    pub fn email(&self) -> &str {
        self.trial.email.as_str()
    }

    /// None if this table does not know them.
    pub async fn state(&self, engine: &Engine) -> Result<Option<PersonState>> {
        let (email, now) = (&self.trial.email, engine.clock.now());
        let found = match &self.verification {
            None => find_by_email(engine, email).await?.map(|it| (it.last_mail, it.account.verified_at.is_some())),
            Some(id) => find_verification(engine, id)
                .await?
                .map(|it| (it.mail, it.verification.status(now) == Status::Verified)),
        };
        let is_suppressed = find_suppression(engine, email).await?.is_some();
        Ok(found.map(|(mail, is_verified)| PersonState { mail, is_verified, is_suppressed }))
    }

    /// A link like the one in their mail, to the stack at `url`.
    pub async fn link(&mut self, engine: &Engine, url: &str) -> Result<String> {
        let service = parse_web_url(url)
            .map(LinkBase::trusted)
            .map_err(|cause| Error::internal("reading the stack's URL", cause))?;
        let Some(id) = &self.verification else {
            return Ok(service.link("verify-email", &[("token", self.trial.issue_link(engine).await?.expose())]));
        };
        let link = simulated_link(engine, &service, id).await?;
        link.ok_or_else(|| Error::Internal("the verification is not in this table".to_owned()))
    }

    pub async fn remove(&self, engine: &Engine) -> Result<()> {
        if let Some(id) = &self.verification {
            delete(engine, id).await?;
        }
        self.trial.remove(engine).await
    }
}
