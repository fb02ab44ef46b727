//! Counts a request against its limits once, however often the step starts over.

use std::time::Duration;

use super::request::MailRequest;
use crate::error::Refusal;
use crate::records::Key;
use crate::table::Counted;
use crate::transaction::Caller;
use crate::transaction::counting::{count_all, refund_all};
use crate::transaction::draft::Draft;
use crate::transaction::limits::{Limited, Tally};
use crate::{Engine, Error, Result};

#[derive(Default)]
pub struct RequestCount {
    counted: Vec<Counted>,
    /// Not counted yet, because its counter's last window has ended. The commit opens the next.
    owed: Option<Tally>,
    /// Its place in the trickle of a source that the brake slows.
    trickle: Option<Counted>,
}

impl RequestCount {
    pub async fn count(&mut self, engine: &Engine, caller: &Caller, request: &MailRequest<'_>) -> Result<()> {
        match request.limits[..] {
            _ if !self.counted.is_empty() => {}
            // These are the commonest requests, and counting them this way usually saves a write.
            [limit @ (Limited::SignUpsFromIp | Limited::ResendsFromIp | Limited::VerificationsFromIp(..))] => {
                self.owed = self.owed.take().or_else(|| limit.tally(engine, caller));
                if let Some(tally) = &self.owed {
                    self.counted.extend(tally.count_unless_ended(engine).await?);
                    self.owed.take_if(|_| !self.counted.is_empty());
                }
            }
            _ => {
                for _ in request.to {
                    self.counted.extend(count_all(engine, caller, &request.limits).await?);
                }
            }
        }
        Ok(())
    }

    /// For a request that has not been counted against anything else.
    pub async fn count_late(&mut self, draft: &Draft<'_>, limit: Option<Limited<'_>>) -> Result<()> {
        if let Some(limit) = limit.filter(|_| self.counted.is_empty()) {
            self.counted.extend(limit.count(draft.engine, draft.caller).await?);
        }
        Ok(())
    }

    /// Gives the wait if the trickle is full. Mail goes on if its counter cannot be written.
    pub async fn count_trickle(&mut self, engine: &Engine, tally: &Tally) -> Option<Duration> {
        if self.trickle.is_none() {
            match tally.count(engine).await {
                Err(Error::Refused(Refusal::Limit { retry_after, .. })) => return Some(retry_after),
                counted => self.trickle = counted.ok(),
            }
        }
        None
    }

    /// How a success can take the count back later.
    pub fn listing(&self) -> Option<(Key, String)> {
        self.counted.first().map_or_else(|| self.owed.as_ref()?.hit.listing(), Counted::listing)
    }

    /// Commits the draft together with a count that is owed, so that neither is written without the other.
    pub async fn commit(&mut self, mut draft: Draft<'_>) -> Result<()> {
        self.owed.iter().for_each(|tally| draft.change.open_window(&tally.hit, draft.now));
        draft.commit().await.map(|()| self.owed = None)
    }

    /// Makes a count that is still owed, for a request that has committed nothing.
    pub async fn finish(&mut self, engine: &Engine) -> Result<()> {
        let Some(tally) = self.owed.take() else { return Ok(()) };
        tally.count(engine).await.map(drop)
    }

    pub async fn refund(&mut self, engine: &Engine) {
        let Self { counted, trickle, .. } = std::mem::take(self);
        refund_all(engine, &counted.into_iter().chain(trickle).collect::<Vec<_>>()).await;
    }
}
