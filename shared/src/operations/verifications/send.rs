//! Puts a verification's mail together, the first and every later one.

use std::time::Duration;

use super::tokens::Mailed;
use crate::records::{Budget, Mailing, ProofMethod, Verification};
use crate::table::Stored;
use crate::transaction::{Draft, Envelope, MailKind, Mailbox, PAGE_RESEND_PAUSE, mails_per_address};
use crate::values::{Code, Letter, TokenHash};
use crate::{Engine, Result};

/// The kind of mail for a verification that has `time_left`.
pub(super) fn mail_kind(engine: &Engine, method: ProofMethod, time_left: Duration) -> MailKind {
    let has_link = method != ProofMethod::Code;
    let lifetime = if has_link { time_left } else { engine.settings.code_lifetime.min(time_left) };
    MailKind::Verification { lifetime, has_link }
}

/// Queues a mail with whichever of the verification's link and `code` can work, and writes the verification.
/// `request` is the digest of a resend's `Idempotency-Key`.
pub(super) async fn send(
    draft: &mut Draft<'_>,
    mailbox: &Mailbox,
    stored: &mut Stored<Verification>,
    code: Code,
    request: Option<TokenHash>,
) -> Result<()> {
    let (verification, settings, service) = (&mut **stored, &draft.engine.settings, draft.caller.service()?);
    let time_left = verification.expires_at.since(draft.now);
    let code_lifetime = settings.code_lifetime.min(time_left);
    let has_code = verification.method != ProofMethod::Link && mailbox.takes_code && verification.locked_at.is_none();
    let has_link = verification.method != ProofMethod::Code;
    let (link, link_hash) = has_link.then(|| Mailed::Verify.issue(service, verification)).unzip();
    let (not_me, not_me_hash) = Mailed::NotMe.issue(service, verification);
    let letter = Letter::Verification {
        name: verification.name.clone().map(Into::into),
        link: link.map(|link| (link, time_left.as_secs())),
        code: has_code.then(|| (code.expose().to_owned(), code_lifetime.as_secs())),
        not_me,
    };
    draft.starts = verification.mails.is_empty();
    let Verification { id, email, app, language, codes, .. } = verification;
    let envelope = Envelope { to: email, partition: Verification::key(id).pk, app, language: *language };
    draft.mail(&envelope, letter, None, if has_link { time_left } else { code_lifetime }).await?;
    if has_code {
        draft.add_code(codes, &envelope.partition, Some(&code), code_lifetime).await?;
    }
    verification.mails.push(Mailing { at: draft.now, link: link_hash, not_me: not_me_hash, request });
    let room_at = mailbox.record.room_at(Budget::Verification, mails_per_address(&settings.limits));
    verification.resend_at = room_at.max(draft.now + PAGE_RESEND_PAUSE);
    draft.change.put(stored);
    Ok(())
}
