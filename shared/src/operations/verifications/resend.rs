//! Mails a verification again. Earlier links and codes go on working, and the count of guesses goes on.

use super::send::{go_ahead, mail_kind, mail_request, send};
use super::twilio::open_code;
use crate::clock::Timestamp;
use crate::records::{Status, Verification};
use crate::table::Batch;
use crate::transaction::{
    Caller, Decision, Draft, FirstRead, Limited, MailRequest, MailRule, Mailbox, Progress, find_verification,
    request_mail,
};
use crate::values::{ClientIp, TokenHash, VerificationId};
use crate::{Engine, Result};

#[derive(Clone, Copy)]
pub enum Asker<'a> {
    /// The app's server, with its `Idempotency-Key` if it sent one.
    Server(Option<&'a str>),
    /// The person, on the hosted page.
    Page,
}

/// Gives the verification as it is afterwards, if there is one, and whether a mail was queued. No mail is queued for a
/// verification that is not pending, for a repeated request, for a page that asks too soon, or while the daily cap or a
/// backlog delays the last mail.
pub async fn resend(
    engine: &Engine,
    caller: &Caller,
    id: &VerificationId,
    asker: Asker<'_>,
) -> Result<Option<(Progress, bool)>> {
    let Some(progress) = find_verification(engine, id).await? else { return Ok(None) };
    let (verification, now) = (progress.verification.clone(), engine.clock.now());
    if !asker.needs_mail(&progress, now) {
        return Ok(Some((progress, false)));
    }
    let Verification { email, app, method, client_ip, expires_at, .. } = &*verification;
    let caller = match asker {
        Asker::Page => caller,
        Asker::Server(_) => &caller.on_behalf_of(client_ip.as_deref().map(ClientIp::parse)),
    };
    let (kind, partition) = (mail_kind(engine, *method, expires_at.since(now)), Verification::key(id).pk);
    let mut mail = mail_request(email, app, verification.terms(), kind, Limited::ResendsFromIp);
    mail.blocked_by.push(Limited::WrongCodesForVerification(&partition));
    mail.has_idempotency_key = asker.key_digest().is_some();
    (mail.expires_at, mail.refunds_if_suppressed) = (Some(*expires_at), true);
    request_mail(engine, caller, mail, &Resending { id, asker, progress: FirstRead::new(progress) }).await
}

impl Asker<'_> {
    fn key_digest(self) -> Option<TokenHash> {
        if let Self::Server(key) = self { key.map(TokenHash::of) } else { None }
    }

    fn needs_mail(self, progress: &Progress, now: Timestamp) -> bool {
        let verification = &progress.verification;
        let is_repeat = match (self, self.key_digest()) {
            (Self::Page, _) => now < verification.resend_at,
            (_, digest) => digest.is_some() && verification.mails.iter().any(|mail| mail.request == digest),
        };
        !is_repeat && verification.status(now) == Status::Pending && !progress.resend_would_wait(now)
    }
}

struct Resending<'a> {
    id: &'a VerificationId,
    asker: Asker<'a>,
    progress: FirstRead<Progress>,
}

impl MailRule for Resending<'_> {
    type Plan = Progress;
    type Outcome = Option<(Progress, bool)>;

    async fn decide(&self, draft: &Draft<'_>, _: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        Ok(match self.progress.or(find_verification(draft.engine, self.id)).await? {
            Some(progress) if self.asker.needs_mail(&progress, draft.now) => {
                go_ahead(&progress.verification.terms().clone(), progress)
            }
            progress => Decision::Free(progress.map(|progress| (progress, false))),
        })
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, progress: Progress) -> Result<Self::Outcome> {
        let mut verification = progress.verification;
        let code = if verification.terms().is_test { None } else { open_code(draft.engine, &verification).await? };
        send(draft, mailbox, &mut verification, code, self.asker.key_digest()).await?;
        Ok(Some((Progress { verification, mail: None }, true)))
    }
}
