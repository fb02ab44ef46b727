//! Puts a verification's mail together, the first and every later one.

use std::time::Duration;

use super::tokens::Mailed;
use crate::error::Limit;
use crate::records::{Budget, Key, MailClass, Mailing, ProofMethod, Verification};
use crate::table::{Batch, Stored};
use crate::transaction::Caller;
use crate::transaction::challenge::Posting;
use crate::transaction::draft::Draft;
use crate::transaction::limits::{Limited, PAGE_RESEND_PAUSE, mails_per_address};
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::values::{Code, Letter, TokenHash};
use crate::{Engine, Error, Result};

/// A verification's address, as it is about to be mailed.
pub(super) struct Recipient {
    mailbox: Mailbox,
    /// For so long the guesses are used up, the verification's or the address's, and no code would work.
    no_codes_for: Option<Duration>,
}

impl Recipient {
    /// Reads `others` in the same call.
    pub async fn read(engine: &Engine, verification: &Verification, others: &[Key]) -> Result<(Self, Batch)> {
        let partition = Verification::key(&verification.id).pk;
        let own = Some(Limited::WrongCodesForVerification(&partition)).filter(|_| !verification.mails.is_empty());
        let limits = own.into_iter().chain([Limited::WrongCodesAtForApp(&verification.email, &verification.app)]);
        let guesses: Vec<_> = limits.filter_map(|limited| limited.event(engine, &Caller::default())).collect();
        let keys: Vec<Key> = guesses.iter().map(|guess| guess.hit.key()).chain(others).cloned().collect();
        let (mut mailbox, batch) = Mailbox::read_with(engine, &verification.email, &keys).await?;
        mailbox.class = MailClass::Keyed;
        let no_codes_for = guesses.iter().filter_map(|guess| guess.hit.wait_in(&batch, engine.clock.now())).max();
        Ok((Self { mailbox, no_codes_for }, batch))
    }

    /// `admitted` is the verdict of the limit for the person's IP address.
    pub fn heed(&self, admitted: Result<()>, engine: &Engine) -> Result<()> {
        self.mailbox.heed(admitted, engine, Budget::Verification, engine.settings.code_lifetime)
    }

    /// Queues a mail with whichever of the verification's link and `code` can work, and writes the verification.
    pub async fn mail(
        mut self,
        draft: &mut Draft<'_>,
        stored: &mut Stored<Verification>,
        code: Code,
        request: Option<TokenHash>,
    ) -> Result<()> {
        let (verification, settings) = (&mut **stored, &draft.engine.settings);
        let time_left = verification.expires_at.since(draft.now);
        let code = match (verification.method, self.no_codes_for) {
            (ProofMethod::Code, Some(wait)) => return Err(Error::limit(Limit::WrongCodes, wait)),
            (ProofMethod::Link, _) | (_, Some(_)) => None,
            _ => verification.locked_at.is_none().then(|| (code, settings.code_lifetime.min(time_left))),
        };
        draft.starts = verification.mails.is_empty();
        let service = draft.caller.service()?;
        let has_link = verification.method != ProofMethod::Code;
        let (link, link_hash) = has_link.then(|| Mailed::Verify.issue(service, verification)).transpose()?.unzip();
        let (not_me, not_me_hash) = Mailed::NotMe.issue(service, verification)?;
        let letter = Letter::Verification {
            name: verification.name.clone().map(Into::into),
            link: link.map(|link| (link, time_left.as_secs())),
            code: code.as_ref().map(|(code, lifetime)| (code.expose().to_owned(), lifetime.as_secs())),
            not_me,
        };
        let lifetime = if has_link { time_left } else { settings.code_lifetime.min(time_left) };
        let Verification { id, email, app, language, codes, .. } = verification;
        let envelope = Envelope { to: email, partition: Verification::key(id).pk, app, language: *language };
        draft.send_code(codes, &envelope, &mut self.mailbox, Posting::Letter(letter, lifetime, code)).await?;

        verification.mails.push(Mailing { at: draft.now, link: link_hash, not_me: not_me_hash, request });
        let room_at = self.mailbox.record.room_at(Budget::Verification, mails_per_address(&settings.limits));
        verification.resend_at = room_at.max(draft.now + PAGE_RESEND_PAUSE);
        draft.change.put(stored);
        Ok(())
    }
}
