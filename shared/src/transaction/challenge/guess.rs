//! Judges a guess at a code, within the budgets.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use subtle::ConstantTimeEq;
use tokio::sync::OnceCell;

use super::mac_input;
use crate::clock::Timestamp;
use crate::error::Refusal;

use crate::records::{Action, IssuedCode};
use crate::table::{Counted, until_settled};
use crate::transaction::Caller;
use crate::transaction::counting::patiently;
use crate::transaction::draft::Draft;
use crate::transaction::limits::{Limited, Tally};
use crate::transaction::notice::{Notice, Subject};
use crate::values::Code;
use crate::{Engine, Error, Result};

/// What a code is for. An `Err` inside a result is an outcome that ends the check and changes nothing.
pub trait Check {
    type Record;
    type More;
    type Outcome;

    /// Where the record is. It must be known before the record is read, so that the guess is counted meanwhile.
    fn partition(&self) -> String;

    async fn read(&self, engine: &Engine) -> Result<Result<Self::Record, Self::Outcome>>;

    /// The budget of guesses at the record in `partition`.
    fn own_limit(partition: &str) -> Limited<'_> {
        Limited::WrongCodes(partition)
    }

    /// The outcome when that budget is used up, if it is not the usual refusal.
    fn used_up(&self, _: &Self::Record) -> Option<Self::Outcome> {
        None
    }

    /// The budget of the address that the codes were sent to, and the codes.
    fn codes<'a>(&'a self, record: &'a Self::Record) -> (Limited<'a>, &'a [IssuedCode]);

    /// The app in whose figures the right code counts as a verification, if it is one.
    fn verifies_for(&self, record: &Self::Record) -> Option<String>;

    /// What the right code will need. It is read while the guess is counted against the address.
    async fn read_more(&self, engine: &Engine, record: &Self::Record) -> Result<Self::More>;

    /// Records a guess that failed, after which the record has `left` more.
    async fn missed(&self, draft: Draft<'_>, record: Self::Record, miss: Miss, left: u32) -> Result<Self::Outcome>;

    /// Puts what the right code achieves into the draft.
    async fn complete(
        &self,
        draft: &mut Draft<'_>,
        record: Self::Record,
        more: Self::More,
    ) -> Result<Result<Self::Outcome, Self::Outcome>>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Miss {
    Wrong,
    Expired,
}

/// When the right code was issued.
type Verdict = Result<Timestamp, Miss>;

/// The budgets are for wrong codes, so a guess that was never compared, or was right and completed nothing, is given
/// back: retries during an outage lock nobody out. So is a right one that took the last place, which leaves room
/// to send it again after a lost reply.
pub async fn check<C: Check>(engine: &Engine, caller: &Caller, purpose: &C, code: &Code) -> Result<C::Outcome> {
    let partition = purpose.partition();
    let (own_count, judged, refunded, committed) = Default::default();
    let tally = C::own_limit(&partition).tally(engine, caller);
    let guess = Guess { engine, caller, partition, code, tally, own_count, judged, refunded, committed };
    let outcome = until_settled(|| guess.attempt(purpose)).await;
    let missed = matches!(guess.judged.get(), Some((Err(_), Some(_))));
    let is_spent = |counted: &Counted| guess.committed.load(Ordering::Relaxed) && counted.left > 0;
    match guess.own_count.get() {
        Some(counted) if missed => engine.table.confirm(counted).await,
        Some(counted) if !is_spent(counted) => tokio::join!(engine.table.refund(counted), guess.refund_address()).0,
        _ => {}
    }
    outcome
}

/// One guess. It is counted against its record, then against its address, and only then compared;
/// each step happens once, however often the operation starts over.
struct Guess<'a> {
    engine: &'a Engine,
    caller: &'a Caller,
    partition: String,
    code: &'a Code,
    tally: Option<Tally>,
    own_count: OnceCell<Counted>,
    /// With the address's count, if it came to a comparison.
    judged: OnceCell<(Verdict, Option<Counted>)>,
    refunded: OnceCell<()>,
    committed: AtomicBool,
}

impl Guess<'_> {
    async fn attempt<C: Check>(&self, purpose: &C) -> Result<C::Outcome> {
        let engine = self.engine;
        // Not `try_join`: a count that is under way must not be abandoned, and the read's error names the step.
        let (record, counted) = tokio::join!(purpose.read(engine), self.count());
        let record = match record? {
            Ok(record) => record,
            Err(outcome) => return Ok(outcome),
        };
        let left = match counted {
            Err(refusal @ Error::Refused(_)) if !refusal.is_under_way() => {
                return purpose.used_up(&record).ok_or(Error::Refused(Refusal::StartAgain { after: Duration::ZERO }));
            }
            counted => counted?,
        };
        let (address_limit, codes) = purpose.codes(&record);
        let judge = self.judged.get_or_try_init(|| self.count_and_compare(address_limit, codes));
        let (judged, more) = tokio::join!(judge, purpose.read_more(engine, &record));
        let mut draft = Draft::new(engine, self.caller);
        let issued_at = match judged? {
            (Ok(issued_at), _) => *issued_at,
            (Err(miss), Some(_)) => return purpose.missed(draft, record, *miss, left).await,
            (Err(miss), None) => return purpose.missed(draft, record, *miss, left + 1).await,
        };
        draft.verifies = purpose.verifies_for(&record).map(|app| (app, issued_at));
        let outcome = match purpose.complete(&mut draft, record, more?).await? {
            Ok(outcome) => outcome,
            Err(outcome) => return Ok(outcome),
        };

        let is_refunded = draft.refund.is_some();
        // The address's refund goes out beside the commit, which saves a round trip.
        tokio::join!(draft.commit(), self.refund_address()).0?;
        self.committed.store(true, Ordering::Relaxed);
        // The wrong codes that came before the right one were typing mistakes.
        let mistakes = engine.settings.limits.wrong_codes_per_sign_up.saturating_sub(left + 1);
        if let Some((_, Some(counted))) = self.judged.get().filter(|_| is_refunded && mistakes > 0) {
            engine.table.refund_from_window(counted, mistakes).await;
        }

        Ok(outcome)
    }

    /// Gives the guesses that the record has left.
    async fn count(&self) -> Result<u32> {
        let Some(tally) = &self.tally else { return Ok(1) };
        let count = || tally.count_cheaply(self.engine);
        self.own_count.get_or_try_init(|| patiently(count)).await.map(|counted| counted.left)
    }

    async fn count_and_compare(
        &self,
        address_limit: Limited<'_>,
        codes: &[IssuedCode],
    ) -> Result<(Verdict, Option<Counted>)> {
        let (engine, now) = (self.engine, self.engine.clock.now());
        if codes.iter().all(|issued| issued.expires_at <= now) {
            return Ok((Err(Miss::Expired), None));
        }
        // A verification can outlast the wait and be resent. A sign-up's token cannot.
        let time_left = match address_limit {
            Limited::WrongCodesAt(_) | Limited::WrongLoginCodesAt(_) => {
                codes.iter().map(|issued| issued.expires_at.since(now)).max()
            }
            _ => None,
        };
        let counted = match address_limit.tally(engine, self.caller) {
            Some(tally) => tally.count_cheaply(engine).await.map(Some),
            None => Ok(None),
        };
        let counted = counted.map_err(|error| error.within(time_left.unwrap_or(Duration::MAX)))?;
        let mut verdict = Err(Miss::Wrong);
        for issued in codes {
            let Some(key) = engine.keys.find(&issued.key).await? else { continue };
            let mac = key.mac("code", &mac_input(&self.partition, self.code.expose()))?;
            if bool::from(mac.as_bytes().ct_eq(issued.mac.as_bytes())) {
                // Later entries expire later, so a code that was issued twice ends up with its live one.
                verdict = if issued.expires_at > now { Ok(issued.issued_at) } else { Err(Miss::Expired) };
            }
        }
        Ok((verdict, counted))
    }

    async fn refund_address(&self) {
        if let Some((Ok(_), Some(counted))) = self.judged.get() {
            self.refunded.get_or_init(|| self.engine.table.refund(counted)).await;
        }
    }
}

impl Draft<'_> {
    /// Audits a failed guess and tells the app, as far as `partition`'s share of refusals allows.
    pub async fn record_miss(mut self, partition: String, subject: Subject<'_>, miss: Miss) -> Result<()> {
        let reason = if miss == Miss::Expired { "expired_code" } else { "wrong_code" };
        self.notify(subject, Notice::VerificationFailed { reason }).await?;
        if let Some(account) = subject.account {
            self.audit_failure(account, Action::Verify, reason);
        }
        self.commit_refusal(partition).await;
        Ok(())
    }
}
