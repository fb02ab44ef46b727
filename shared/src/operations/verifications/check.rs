//! Verifies with a code.

use super::accept::{ShownBy, accept};
use super::twilio::is_live;
use crate::records::{Browser, IssuedCode, ProofMethod, Status, Verification, VerifiedBy};
use crate::transaction::{Caller, Check, Draft, Limited, Miss, Progress, check, find_verification};
use crate::values::{Address, Code, VerificationId};
use crate::{Engine, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// Now, or before: the right code can be sent again.
    Verified,
    WrongCode {
        attempts_left: u32,
    },
    ExpiredCode,
    /// Its guesses are used up.
    Locked,
    NotPending,
    /// Its method is `link`.
    HasNoCode,
}

/// None if there is no such verification.
pub type Outcome = Option<(Verdict, Progress)>;

pub struct Checking<'a> {
    pub id: &'a VerificationId,
    /// In the Twilio format only a live verification is found, and only at the address that the caller names, if any.
    pub as_twilio: Option<Option<&'a Address>>,
}

/// [`show_code`] by a server that says nothing more.
pub async fn check_code(engine: &Engine, caller: &Caller, checking: &Checking<'_>, code: &Code) -> Result<Outcome> {
    let shown_by = ShownBy::Server { idempotency_key: None, from: Browser::default() };
    Ok(show_code(engine, caller, checking, code, &shown_by).await?.map(|(shown, progress)| match shown {
        Shown::Judged(verdict) => (verdict, progress),
        Shown::Ticket(_) => (Verdict::Verified, progress),
        Shown::AlreadyUsed | Shown::WrongLength => (Verdict::NotPending, progress),
    }))
}

#[doc(hidden)]
#[non_exhaustive]
pub enum Shown {
    Judged(Verdict),
    /// The code is right, and the browser takes this back to the app.
    Ticket(String),
    /// The code is right, but it has let a known person in already.
    AlreadyUsed,
    /// It has six digits where the verification's codes have eight, or the reverse. No guess is spent.
    WrongLength,
}

/// None if there is no such verification.
#[doc(hidden)]
pub async fn show_code(
    engine: &Engine,
    caller: &Caller,
    checking: &Checking<'_>,
    code: &Code,
    shown_by: &ShownBy,
) -> Result<Option<(Shown, Progress)>> {
    check(engine, caller, &Showing { checking, digits: code.expose().len(), shown_by }, code).await
}

struct Showing<'a> {
    checking: &'a Checking<'a>,
    digits: usize,
    shown_by: &'a ShownBy,
}

impl Check for Showing<'_> {
    type Record = Progress;
    type More = ();
    type Outcome = Option<(Shown, Progress)>;

    fn partition(&self) -> String {
        Verification::key(self.checking.id).pk
    }

    async fn read(&self, engine: &Engine) -> Result<Result<Progress, Self::Outcome>> {
        let Checking { id, as_twilio } = self.checking;
        let is_meant = |Progress { verification, .. }: &Progress| {
            as_twilio.is_none_or(|to| is_live(engine, verification) && to.is_none_or(|to| *to == verification.email))
        };
        let Some(progress) = find_verification(engine, id).await?.filter(is_meant) else { return Ok(Err(None)) };
        let verification = &progress.verification;
        if as_twilio.is_none() && verification.terms().has_long_code() != (self.digits == 8) {
            return Ok(Err(Some((Shown::WrongLength, progress))));
        }
        let verdict = match verification.status(engine.clock.now()) {
            Status::Canceled | Status::Expired => Verdict::NotPending,
            Status::Verified if verification.added.proof.is_revoked => Verdict::NotPending,
            Status::Verified if verification.method == ProofMethod::Link => Verdict::NotPending,
            Status::Verified => return Ok(Ok(progress)),
            _ if verification.locked_at.is_some() => Verdict::Locked,
            _ if verification.method == ProofMethod::Link => Verdict::HasNoCode,
            _ => return Ok(Ok(progress)),
        };
        Ok(Err(Some((Shown::Judged(verdict), progress))))
    }

    fn own_limit(partition: &str) -> Limited<'_> {
        Limited::WrongCodesForVerification(partition)
    }

    fn used_up(&self, progress: &Progress) -> Option<Self::Outcome> {
        Some(Some((Shown::Judged(Verdict::Locked), progress.clone())))
    }

    fn codes<'a>(&self, Progress { verification, .. }: &'a Progress) -> (Limited<'a>, &'a [IssuedCode]) {
        (Limited::WrongCodesAtForApp(&verification.email, &verification.app, verification.terms()), &verification.codes)
    }

    fn verifies_for(&self, progress: &Progress) -> Option<String> {
        Some(progress.verification.app.clone())
    }

    async fn read_more(&self, _: &Engine, _: &Progress) -> Result<()> {
        Ok(())
    }

    async fn missed(&self, mut draft: Draft<'_>, mut found: Progress, miss: Miss, left: u32) -> Result<Self::Outcome> {
        if found.verification.ended.is_some() {
            return Ok(Some((Shown::Judged(Verdict::NotPending), found)));
        }
        if left == 0 {
            found.verification.locked_at = Some(draft.now);
            draft.change.put(&found.verification);
            draft.commit().await?;
        }
        let verdict =
            if miss == Miss::Expired { Verdict::ExpiredCode } else { Verdict::WrongCode { attempts_left: left } };
        Ok(Some((Shown::Judged(verdict), found)))
    }

    async fn complete(
        &self,
        draft: &mut Draft<'_>,
        mut progress: Progress,
        (): (),
    ) -> Result<Result<Self::Outcome, Self::Outcome>> {
        let (verification, verified) = (&progress.verification, Shown::Judged(Verdict::Verified));
        if verification.ended.is_some() && !verification.awaits_redemption() {
            let request = self.shown_by.request_digest();
            let is_repeat = request.is_some() && request == verification.added.proof.redeemed_by;
            let is_used = verification.terms().is_for_known_person() && !is_repeat;
            return Ok(Err(Some((if is_used { Shown::AlreadyUsed } else { verified }, progress))));
        }
        let by = if verification.custom_code { VerifiedBy::Caller } else { VerifiedBy::Code };
        let ticket = accept(draft, &mut progress, by, self.shown_by).await?;
        Ok(Ok(Some((ticket.map_or(verified, Shown::Ticket), progress))))
    }
}
