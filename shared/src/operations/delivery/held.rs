//! Makes held mail due again, once the daily cap has been changed or a brake released.

use futures_util::{StreamExt, TryStreamExt, stream};
use tokio::time::Instant;

use super::brake::{self, read_quota};
use crate::clock::days;
use crate::records::{Key, MailJob, Quota};
use crate::table::{Change, DueCursor, until_settled};
use crate::{Engine, Result};

/// It costs one read unless there is something to do. If it has not finished `by` then, the next tick goes on.
pub async fn free_held_mail(engine: &Engine, by: Instant) -> Result<()> {
    let (shares, now) = (engine.shares().await?, engine.clock.now());
    let mut quota = read_quota(engine).await?;
    brake::tick(engine, &mut quota).await?;
    let released_at = quota.released_at;
    if released_at.is_none() && !quota.has_held_under_others_than(shares, now) {
        return Ok(());
    }
    for queue in MailJob::QUEUES {
        let mut cursor = DueCursor::between(*queue, now, now + days(8));
        while !cursor.is_finished() {
            if Instant::now() > by {
                return Ok(());
            }
            let freeing =
                engine.table.next_due(&mut cursor, 25).await?.into_iter().map(|due| make_due(engine, &quota, due.key));
            stream::iter(freeing.collect::<Vec<_>>()).buffer_unordered(25).try_collect::<()>().await?;
        }
    }
    until_settled(|| async {
        let mut quota = read_quota(engine).await?;
        // A later release needs another pass.
        quota.released_at.take_if(|at| Some(*at) == released_at);
        quota.held_under = Some(shares);
        engine.table.commit(Change::new().with(&quota)).await
    })
    .await
}

/// A mail that waits for a retry is made due too, which does no harm.
/// One whose source has not been released keeps its turn.
async fn make_due(engine: &Engine, quota: &Quota, key: Key) -> Result<()> {
    until_settled(|| async {
        let waiting =
            engine.table.get::<MailJob>(key.clone()).await?.filter(|job| job.delivery.not_before > engine.clock.now());
        let Some(mut job) = waiting.filter(|job| !quota.keeps_turn_of(job)) else { return Ok(()) };
        job.delivery.not_before = job.delivery.created_at;
        engine.table.commit(Change::new().with(&job)).await
    })
    .await
}
