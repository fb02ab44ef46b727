//! Mails another link. Earlier ones go on working.

use crate::error::Refusal;
use crate::records::{Action, Budget};
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::Limited;
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::transaction::{Caller, LinkTarget};
use crate::values::{Address, Language};
use crate::{Engine, Error, Result};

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
    let ip_limit = IpLimit::new(engine, caller, Limited::ResendsFromIp);
    let budget = if caller.is_kept_in_the_dark(engine) { Budget::HiddenResend } else { Budget::Verification };
    let attempt = || async {
        let (admitted, mailbox) = tokio::join!(ip_limit.admit(), Mailbox::read(engine, &request.email));
        let mut mailbox = mailbox?;
        mailbox.heed(admitted, engine, budget, engine.settings.link_lifetime)?;
        let mut draft = Draft::new(engine, caller);
        let holder = mailbox.record.holder.clone();
        // An admin or an import made the account, and this is its first mail.
        draft.starts = mailbox.record.last_mail().is_none() && holder.as_ref().is_some_and(|holder| !holder.verified);
        match &holder {
            _ if caller.is_kept_in_the_dark(engine) => {}
            None => return Ok(Outcome::UnknownAddress),
            Some(holder) if holder.verified => {
                draft.refuse(holder.account, Action::Resend, "already_verified").await;
                return Ok(Outcome::AlreadyVerified);
            }
            Some(_) => {}
        }
        if let Err(error) = mailbox.spend(&mut draft, budget, engine.settings.link_lifetime) {
            if let Some(holder) = &holder {
                let reason =
                    if matches!(error, Error::Refused(Refusal::Suppressed)) { "suppressed" } else { "rate_limited" };
                draft.refuse(holder.account, Action::Resend, reason).await;
            }
            return Err(error);
        }
        // An unknown address spends its budget too, or the limit would tell it from a known one.
        draft.change.put(&mailbox.record);
        match &holder {
            None => {}
            Some(_) if budget == Budget::HiddenResend && !mailbox.spend_quietly(&mut draft) => {}
            Some(holder) if holder.verified => draft.mail_account_exists(holder, &request.email).await?,
            Some(holder) => {
                let language = caller.mail_language(request.language, holder.language);
                let envelope =
                    Envelope::for_account(holder.account, &request.email, request.app.unwrap_or(&holder.app), language);
                draft.mail_verification(&envelope, holder, &request.target).await?;
                draft.audit(holder.account, Action::Resend);
            }
        }
        ip_limit.commit(draft).await?;
        Ok(Outcome::Sent)
    };
    ip_limit.settle(attempt).await
}
