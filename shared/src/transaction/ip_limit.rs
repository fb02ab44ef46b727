//! Counts a request against a limit for its IP address.

use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::Mutex;

use super::Caller;
use super::draft::Draft;
use super::limits::{Limited, Tally};
use crate::error::Refusal;
use crate::table::{Counted, until_settled};
use crate::{Engine, Error, Result};

/// Counts its request once, however often the operation starts over.
///
/// The operation runs inside [`Self::settle`]. It calls [`Self::pass`], or saves a write by beginning with
/// [`Self::admit`] and ending with [`Self::commit`].
pub(crate) struct IpLimit<'a> {
    engine: &'a Engine,
    tally: Option<Tally>,
    counted: AtomicBool,
    receipt: Mutex<Option<Counted>>,
}

impl<'a> IpLimit<'a> {
    pub fn new(engine: &'a Engine, caller: &Caller, limited: Limited) -> Self {
        Self {
            engine,
            tally: limited.event(engine, caller),
            counted: AtomicBool::new(false),
            receipt: Mutex::default(),
        }
    }

    /// Counts the request now.
    pub async fn pass(&self) -> Result<()> {
        if let Some(tally) = self.owed() {
            self.note(Some(tally.count(self.engine).await?)).await;
        }
        Ok(())
    }

    /// Runs the operation. A request that it refuses while the count is still owed is counted before it hears why.
    /// One that another limit refuses is not counted, or it could fill this one and make its own `Retry-After` untrue.
    pub async fn settle<T, F: Future<Output = Result<T>>>(&self, attempt: impl FnMut() -> F) -> Result<T> {
        let outcome = until_settled(attempt).await;
        match outcome {
            Err(Error::Refused(Refusal::Limit { .. } | Refusal::StartAgain { .. })) => {
                self.waive().await;
                outcome
            }
            Ok(_) | Err(Error::Refused(_)) => self.pass().await.and(outcome),
            Err(_) => outcome,
        }
    }

    /// Counts the request now, unless the address's last window has ended. Then the count stays owed.
    pub async fn admit(&self) -> Result<()> {
        if let Some(tally) = self.owed() {
            self.note(tally.count_unless_ended(self.engine).await?).await;
        }
        Ok(())
    }

    /// Commits the draft together with the count, if that is owed: neither lands without the other.
    pub async fn commit(&self, mut draft: Draft<'_>) -> Result<()> {
        if let Some(tally) = self.owed() {
            draft.change.open_window(&tally.hit, draft.now);
        }
        draft.commit().await?;
        self.counted.store(true, Ordering::Relaxed);
        Ok(())
    }

    /// For a request that turns out to be none of those that the limit is for, such as a repeat. It costs nothing.
    pub async fn waive(&self) {
        self.counted.store(true, Ordering::Relaxed);
        if let Some(counted) = self.receipt.lock().await.take() {
            self.engine.table.refund(&counted).await;
        }
    }

    async fn note(&self, counted: Option<Counted>) {
        self.counted.store(counted.is_some(), Ordering::Relaxed);
        *self.receipt.lock().await = counted;
    }

    fn owed(&self) -> Option<&Tally> {
        self.tally.as_ref().filter(|_| !self.counted.load(Ordering::Relaxed))
    }
}
