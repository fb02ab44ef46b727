//! Purges accounts that never verified or signed in, and finishes erasures that were cut short.
//!
//! It stores no cursor between runs: a purged account leaves the index, so the next run starts with what is left.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use mailproof_shared::clock::Timestamp;
use mailproof_shared::lambda::Function;
use mailproof_shared::metrics::Metric;
use mailproof_shared::operations::accounts::erase::{purge, would_purge};
use mailproof_shared::records::Queue;
use mailproof_shared::table::DueCursor;
use mailproof_shared::transaction::finish_erasure;
use mailproof_shared::values::AccountId;
use mailproof_shared::{Engine, Error, Result};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::time::{Instant, timeout_at};

/// No batch is begun with less time left than this.
const BATCH_TIME: Duration = Duration::from_secs(15);
/// With this much left, even a batch that is under way is dropped, so that there is still a report.
const TIME_TO_REPORT: Duration = Duration::from_secs(2);
const BATCH_SIZE: usize = 8;

pub struct Cleanup {
    engine: Arc<Engine>,
}

#[derive(Debug, Default, Serialize)]
struct Report {
    dry_run: bool,
    /// In a dry run, the accounts that would have been.
    purged: u64,
    /// Found in the index, but verified, signed in or deleted since.
    kept: u64,
    erasures_finished: u64,
    failed: u64,
    /// False if time ran out. The next run goes on.
    complete: bool,
}

impl Function for Cleanup {
    /// `{"dry_run": true}` only counts. An account that could not be purged fails the invocation,
    /// after the others have had their turn, so that the alarm sees it.
    async fn invoke(&self, event: Value, deadline: Instant) -> Result<Value> {
        let dry_run = is_dry_run(&event)?;
        let mut report = Report { dry_run, complete: true, ..Report::default() };
        // Dropping the work loses nothing: an account is either still in the index or under an erasure mark.
        match timeout_at(deadline - TIME_TO_REPORT, self.run(deadline, &mut report)).await {
            Ok(result) => result?,
            Err(_) => report.complete = false,
        }
        self.engine.metrics.add(Metric::Purged, if dry_run { 0 } else { report.purged });
        tracing::info!(?report, "cleanup ran");
        match report.failed {
            0 => Ok(json!(report)),
            _ => Err(Error::Internal(format!("some accounts could not be cleaned up: {}", json!(report)))),
        }
    }
}

/// `dryRun` and `dry-run` count too: a misspelt dry run must not turn into a real one.
pub fn is_dry_run(event: &Value) -> Result<bool> {
    let fields = match event {
        Value::Null => return Ok(false),
        Value::Object(fields) => fields,
        // Such as a dry run's event that was encoded twice.
        _ => return Err(Error::Internal("the event must be a JSON object".to_owned())),
    };
    let mut flags = fields.iter().filter(|(name, _)| name.to_lowercase().starts_with("dry"));
    flags.try_fold(false, |dry_run, (name, value)| match value {
        Value::Null => Ok(dry_run),
        Value::Bool(asked) => Ok(dry_run || *asked),
        _ => Err(Error::Internal(format!("{name} must be true or false"))),
    })
}

impl Cleanup {
    pub fn new(engine: Arc<Engine>) -> Self {
        Self { engine }
    }

    async fn run(&self, deadline: Instant, report: &mut Report) -> Result<()> {
        let now = self.engine.clock.now();
        if !report.dry_run {
            self.work_through(Queue::Erasure, now, deadline, report).await?;
        }
        match self.engine.settings.purge_after {
            Some(retention) => self.work_through(Queue::Purge, now - retention, deadline, report).await,
            None => Ok(()),
        }
    }

    async fn work_through(&self, queue: Queue, until: Timestamp, deadline: Instant, report: &mut Report) -> Result<()> {
        let mut cursor = DueCursor::new(queue, until);
        while !cursor.is_finished() {
            let due = self.engine.table.next_due(&mut cursor, 50).await?;
            // An account can have several erasure marks.
            let mut seen = HashSet::new();
            let ids: Vec<AccountId> =
                due.iter().filter_map(|due| due.key.account()).filter(|id| seen.insert(*id)).collect();
            for batch in ids.chunks(BATCH_SIZE) {
                if Instant::now() + BATCH_TIME > deadline {
                    report.complete = false;
                    return Ok(());
                }
                let results = join_all(batch.iter().map(|id| self.clean(queue, *id, until, report.dry_run))).await;
                for (id, result) in batch.iter().zip(results) {
                    match (queue, result) {
                        (Queue::Erasure, Ok(finished)) => report.erasures_finished += u64::from(finished),
                        (_, Ok(true)) => report.purged += 1,
                        (_, Ok(false)) => report.kept += 1,
                        (_, Err(error)) => {
                            tracing::error!(%error, account = %id, "an account could not be cleaned up");
                            report.failed += 1;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    async fn clean(&self, queue: Queue, id: AccountId, cutoff: Timestamp, dry_run: bool) -> Result<bool> {
        match queue {
            Queue::Erasure => finish_erasure(&self.engine, id).await,
            _ if dry_run => would_purge(&self.engine, id, cutoff).await,
            _ => purge(&self.engine, id, cutoff).await,
        }
    }
}
