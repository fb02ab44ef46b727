//! Puts a verification's mail together, the first and every later one.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::tokens::Mailed;
use crate::records::{MailSource, Mailing, ProofMethod, Terms, Verification};
use crate::table::Stored;
use crate::transaction::{
    Decision, Draft, Envelope, Limited, MailKind, MailRequest, MailRule, Mailbox, PAGE_RESEND_PAUSE,
};
use crate::values::{Address, Code, Letter, Token, TokenHash};
use crate::{Engine, Result};

/// No budget bounds a test's resends, so only so many of its latest links and codes are kept.
const MOST_TEST_MAILS: usize = 20;

/// What a test's newest mail would have held.
#[derive(Default, Serialize, Deserialize)]
pub struct TestSecrets {
    pub code: Option<String>,
    pub link: Option<String>,
}

/// Empty for a live verification.
pub async fn open_test_secrets(engine: &Engine, verification: &Stored<Verification>) -> Result<TestSecrets> {
    match verification.sealed.as_ref().filter(|_| verification.terms().is_test) {
        Some(sealed) => engine.keys.open(&Verification::key(&verification.id), sealed).await,
        None => Ok(TestSecrets::default()),
    }
}

/// The request for a verification's mail. `usual_limit` is the IP address's limit if it has no purpose.
pub(super) fn mail_request<'a>(
    to: &'a Address,
    app: &'a str,
    terms: &'a Terms,
    kind: MailKind,
    usual_limit: Limited<'a>,
) -> MailRequest<'a> {
    let limit = terms.purpose.map_or(usual_limit, |purpose| Limited::VerificationsFromIp(app, purpose));
    let mut mail = MailRequest::new(to, kind, (!terms.is_test).then_some(limit).as_slice());
    mail.purpose = terms.purpose.map(|purpose| (app, purpose));
    mail.source = Some(MailSource::key(terms.key.as_deref().unwrap_or(app), terms.purpose));
    mail.blocked_by = vec![Limited::WrongCodesAtForApp(to, app, terms)];
    mail
}

/// A test mails nothing, and so spends no budget.
pub(super) fn go_ahead<R: MailRule>(terms: &Terms, plan: R::Plan) -> Decision<R> {
    if terms.is_test { Decision::WriteOnly(plan) } else { Decision::Mail(plan) }
}

/// The kind of mail for a verification that has `time_left`.
pub(super) fn mail_kind(engine: &Engine, method: ProofMethod, time_left: Duration) -> MailKind {
    let has_link = method != ProofMethod::Code;
    let lifetime = if has_link { time_left } else { engine.settings.code_lifetime.min(time_left) };
    MailKind::Verification { lifetime, has_link }
}

/// Queues a mail with whichever of the verification's link and code can work, and writes the verification.
/// With no `code` it makes a new one. `request` is the digest of a resend's `Idempotency-Key`.
pub(super) async fn send(
    draft: &mut Draft<'_>,
    mailbox: &Mailbox,
    verification: &mut Stored<Verification>,
    code: Option<Code>,
    request: Option<TokenHash>,
) -> Result<()> {
    let (engine, service, terms) = (draft.engine, draft.caller.service()?, verification.terms().clone());
    let (key, time_left) = (Verification::key(&verification.id), verification.expires_at.since(draft.now));
    let code_lifetime = engine.settings.code_lifetime.min(time_left);
    let has_code = verification.method != ProofMethod::Link && mailbox.takes_code && verification.locked_at.is_none();
    let code =
        has_code.then(|| code.unwrap_or_else(if terms.has_long_code() { Code::generate_long } else { Code::generate }));
    let has_link = verification.method != ProofMethod::Code;
    let (link, link_hash) = has_link.then(|| Mailed::Verify.issue(service, verification)).unzip();
    let (not_me, not_me_hash) = Mailed::NotMe.issue(service, verification);
    let shown_code = code.as_ref().map(|code| code.expose().to_owned());

    if terms.is_test {
        verification.sealed = Some(engine.keys.seal(&key, &TestSecrets { code: shown_code, link }).await?);
        verification.resend_at = draft.now + PAGE_RESEND_PAUSE;
        let Verification { mails, codes, .. } = &mut **verification;
        mails.drain(..mails.len().saturating_sub(MOST_TEST_MAILS));
        codes.drain(..codes.len().saturating_sub(MOST_TEST_MAILS));
    } else {
        // A decoy's mail is queued like any other, so that it takes as long. The mailer drops it.
        let letter = Letter::Verification {
            name: verification.name.clone().map(Into::into),
            link: link.map(|link| (link, time_left.as_secs())),
            code: shown_code.map(|code| (code, code_lifetime.as_secs())),
            not_me,
        };
        draft.starts = verification.mails.is_empty() && !terms.is_decoy;
        let Verification { email, app, language, .. } = &**verification;
        let envelope = Envelope { to: email, partition: key.pk.clone(), app, language: *language };
        let lifetime = if has_link { time_left } else { code_lifetime };
        draft.mail_for(terms.purpose, &envelope, letter, None, lifetime).await?;
        verification.resend_at = mailbox.room_at(engine).max(draft.now + PAGE_RESEND_PAUSE);
        verification.added.leaves_at = mailbox.leaves_at(engine, mail_kind(engine, verification.method, time_left));
        if terms.purpose.is_some() || verification.is_twilios() {
            verification.added.spent.push(mailbox.spent.clone());
        }
    }

    // A decoy keeps hashes that no secret matches.
    if let Some(code) = &code {
        draft.add_code(&mut verification.codes, &key.pk, (!terms.is_decoy).then_some(code), code_lifetime).await?;
    }
    let link = link_hash.map(|hash| if terms.is_decoy { Token::generate().hash() } else { hash });
    verification.mails.push(Mailing { at: draft.now, link, not_me: not_me_hash, request });
    draft.change.put(verification);
    Ok(())
}
