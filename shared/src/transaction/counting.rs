//! Counts a request against several limits, and afterwards refunds or confirms the counts.

use std::time::Duration;

use futures_util::future::join_all;
use tokio::time::{Instant, sleep};

use super::Caller;
use super::limits::Limited;
use crate::error::Refusal;
use crate::table::Counted;
use crate::{Engine, Error, Result};

/// How long a guess waits for earlier guesses that are still being checked.
const LONGEST_WAIT: Duration = Duration::from_secs(3);

/// Counts against all of `limits` or against none, so that somebody who is locked out cannot go on using up the wider
/// ones. A refusal has the longest of their waits.
pub async fn count_all(engine: &Engine, caller: &Caller, limits: &[Limited<'_>]) -> Result<Vec<Counted>> {
    patiently(|| async {
        let (mut counted, mut refusals) = (Vec::new(), Vec::new());
        for result in join_all(limits.iter().map(|limited| limited.count(engine, caller))).await {
            match result {
                Ok(one) => counted.extend(one),
                Err(Error::Refused(Refusal::Limit { limit, retry_after })) => refusals.push((limit, retry_after)),
                Err(error) => return Err(error),
            }
        }
        let Some((limit, wait)) = refusals.into_iter().max_by_key(|(_, wait)| *wait) else { return Ok(counted) };
        refund_all(engine, &counted).await;
        Err(Error::limit(limit, wait))
    })
    .await
}

/// Counts again while the limit is full only of guesses that may turn out right.
pub async fn patiently<T, F: Future<Output = Result<T>>>(mut count: impl FnMut() -> F) -> Result<T> {
    let give_up_at = Instant::now() + LONGEST_WAIT;
    loop {
        match count().await {
            Err(error) if error.is_under_way() && Instant::now() < give_up_at => {
                let pause = Duration::from_millis(rand::random_range(100..400));
                sleep(pause).await;
            }
            counted => return counted,
        }
    }
}

pub async fn refund_all(engine: &Engine, counted: &[Counted]) {
    join_all(counted.iter().map(|counted| engine.table.refund(counted))).await;
}

/// Marks counted guesses as wrong, so that later requests do not wait for them to be refunded.
pub async fn confirm_all(engine: &Engine, counted: &[Counted]) {
    join_all(counted.iter().map(|counted| engine.table.confirm(counted))).await;
}
