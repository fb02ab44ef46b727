//! Mails another verification link. Earlier ones go on working.

use crate::records::{Action, Holder, MailSource};
use crate::table::Batch;
use crate::transaction::{
    Caller, Decision, Draft, Envelope, Limited, LinkTarget, MailKind, MailRequest, MailRule, Mailbox, Revealed,
    request_mail,
};
use crate::values::{Address, Language};
use crate::{Engine, Result};

pub struct Request<'a> {
    pub email: Address,
    /// By default, the app that the account registered through.
    pub app: Option<&'a str>,
    pub language: Option<Language>,
    pub target: LinkTarget,
}

impl Request<'_> {
    /// A link to the hosted page, in the account's own brand and language.
    pub fn hosted(email: Address) -> Self {
        Self { email, app: None, language: None, target: LinkTarget::Page(None) }
    }
}

/// Always `Sent` when accounts are hidden.
pub enum Outcome {
    Sent,
    UnknownAddress,
    AlreadyVerified,
}

pub async fn resend(engine: &Engine, caller: &Caller, request: &Request<'_>) -> Result<Outcome> {
    let mut mail = MailRequest::new(&request.email, MailKind::LinkAgain, &[Limited::ResendsFromIp]);
    (mail.source, mail.audit_refusal_as) = (request.app.map(MailSource::public), Some(Action::Resend));
    request_mail(engine, caller, mail, request).await
}

impl MailRule for Request<'_> {
    type Plan = ();
    type Outcome = Outcome;

    async fn decide(&self, _: &Draft<'_>, _: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        Ok(Decision::Mail(()))
    }

    fn reveal(&self, holder: Option<&Holder>, (): &()) -> Option<Revealed<Outcome>> {
        let Some(holder) = holder else { return Some(Revealed { outcome: Outcome::UnknownAddress, audit: None }) };
        let audit = Some((holder.account, Action::Resend, "already_verified"));
        holder.verified.then_some(Revealed { outcome: Outcome::AlreadyVerified, audit })
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, (): ()) -> Result<Outcome> {
        match mailbox.record.holder.as_ref().filter(|_| mailbox.has_room) {
            // Accounts are hidden, and either there is none or its inbox is at its limit. The reply is still `Sent`.
            None => {}
            Some(holder) if holder.verified => draft.mail_account_exists(holder, &self.email).await?,
            Some(holder) => {
                // For an account that an admin or an import made, the first mail counts as a sign-up in the figures.
                draft.starts = mailbox.is_first_mail;
                let app = self.app.unwrap_or(&holder.app);
                let language = draft.caller.mail_language(self.language, holder.language);
                let envelope = Envelope::for_account(holder.account, &self.email, app, language);
                draft.mail_verification(&envelope, holder, &self.target).await?;
                draft.audit(holder.account, Action::Resend);
            }
        }
        Ok(Outcome::Sent)
    }
}
