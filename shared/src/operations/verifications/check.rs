//! Verifies with a code.

use super::twilio::is_live;
use crate::records::{Ending, IssuedCode, ProofMethod, Status, Verification, VerifiedBy};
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

pub async fn check_code(engine: &Engine, caller: &Caller, checking: &Checking<'_>, code: &Code) -> Result<Outcome> {
    check(engine, caller, checking, code).await
}

impl Check for Checking<'_> {
    type Record = Progress;
    type More = ();
    type Outcome = Outcome;

    fn partition(&self) -> String {
        Verification::key(self.id).pk
    }

    async fn read(&self, engine: &Engine) -> Result<Result<Progress, Outcome>> {
        let is_meant = |Progress { verification, .. }: &Progress| {
            self.as_twilio
                .is_none_or(|to| is_live(engine, verification) && to.is_none_or(|to| *to == verification.email))
        };
        let Some(progress) = find_verification(engine, self.id).await?.filter(is_meant) else { return Ok(Err(None)) };
        let verification = &progress.verification;
        let verdict = match verification.status(engine.clock.now()) {
            Status::Canceled | Status::Expired => Verdict::NotPending,
            Status::Verified if verification.method == ProofMethod::Link => Verdict::NotPending,
            Status::Verified => return Ok(Ok(progress)),
            _ if verification.locked_at.is_some() => Verdict::Locked,
            _ if verification.method == ProofMethod::Link => Verdict::HasNoCode,
            _ => return Ok(Ok(progress)),
        };
        Ok(Err(Some((verdict, progress))))
    }

    fn own_limit(partition: &str) -> Limited<'_> {
        Limited::WrongCodesForVerification(partition)
    }

    fn used_up(&self, progress: &Progress) -> Option<Outcome> {
        Some(Some((Verdict::Locked, progress.clone())))
    }

    fn codes<'a>(&self, Progress { verification, .. }: &'a Progress) -> (Limited<'a>, &'a [IssuedCode]) {
        (Limited::WrongCodesAtForApp(&verification.email, &verification.app), &verification.codes)
    }

    fn verifies_for(&self, progress: &Progress) -> Option<String> {
        Some(progress.verification.app.clone())
    }

    async fn read_more(&self, _: &Engine, _: &Progress) -> Result<()> {
        Ok(())
    }

    async fn missed(&self, mut draft: Draft<'_>, mut progress: Progress, miss: Miss, left: u32) -> Result<Outcome> {
        if progress.verification.ended.is_some() {
            return Ok(Some((Verdict::NotPending, progress)));
        }
        if left == 0 {
            progress.verification.locked_at = Some(draft.now);
            draft.change.put(&progress.verification);
            draft.commit().await?;
        }
        let verdict =
            if miss == Miss::Expired { Verdict::ExpiredCode } else { Verdict::WrongCode { attempts_left: left } };
        Ok(Some((verdict, progress)))
    }

    async fn complete(
        &self,
        draft: &mut Draft<'_>,
        mut progress: Progress,
        (): (),
    ) -> Result<Result<Outcome, Outcome>> {
        if progress.verification.ended.is_some() {
            return Ok(Err(Some((Verdict::Verified, progress))));
        }
        let by = if progress.verification.custom_code { VerifiedBy::Caller } else { VerifiedBy::Code };
        draft.end_verification(&mut progress, Ending::Verified(by)).await?;
        Ok(Ok(Some((Verdict::Verified, progress))))
    }
}
