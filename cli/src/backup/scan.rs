//! Reads a table for a backup or a restore, and reports the sealed values that do not open.

use anyhow::{Result, ensure};
use mailproof_shared::Engine;
use mailproof_shared::operations::operator::backup::{Entry, Found, read_all};
use mailproof_shared::operations::operator::restore::unfinished_restore;

use super::counter::RecordCounter;

/// With the wrong secret there can be one for each account.
const MAX_KEYS_PRINTED: u64 = 20;

/// Gives the number of records. An unreadable value fails it at the end, when all of them are known.
pub async fn scan(engine: &Engine, skip_unreadable: bool, mut take: impl FnMut(Entry) -> Result<()>) -> Result<u64> {
    if let Some(source) = unfinished_restore(&engine.table).await? {
        eprintln!("warning: records may be missing from this table, as its restore from {source} was not finished");
    }
    let (mut counter, mut unreadable) = (RecordCounter::start(), 0);
    read_all(engine, async |found| {
        let entry = match found {
            Found::Whole(entry) => Some(entry),
            Found::Unreadable { key, reason, rest } => {
                unreadable += 1;
                if unreadable <= MAX_KEYS_PRINTED || skip_unreadable {
                    eprintln!("{key}: {reason}");
                }
                rest
            }
        };
        entry.map_or(Ok(()), |entry| take(entry).map(|()| counter.advance()))
    })
    .await?;
    ensure!(
        unreadable == 0 || skip_unreadable,
        "{unreadable} sealed values do not open with the master secret; if theirs is lost, pass --skip-unreadable"
    );
    if unreadable > 0 {
        eprintln!("warning: {unreadable} sealed values did not open, and are left out");
    }
    Ok(counter.count)
}
