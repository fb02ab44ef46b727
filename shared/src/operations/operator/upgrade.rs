//! Adds what today's release writes beside a record, to the records that an earlier release wrote without it.

use crate::records::{Record, ReferenceEntry, Verification};
use crate::table::{Change, until_settled};
use crate::transaction::read_verification;
use crate::values::VerificationId;
use crate::{Engine, Result};

/// Scans the table, and lists each verification under its reference. Gives how many were not listed yet.
/// Safe to repeat, and to run while the stack is in use.
pub async fn add_reference_entries(engine: &Engine) -> Result<u64> {
    let (mut added, mut after) = (0, None);
    loop {
        let page = engine.table.scan::<Verification>(after.as_ref()).await?;
        for verification in page.records.iter().filter(|verification| verification.reference.is_some()) {
            added += u64::from(until_settled(|| add_entry(engine, &verification.id)).await?);
        }
        after = page.next;
        if after.is_none() {
            return Ok(added);
        }
    }
}

/// False if the verification has its entry, or is gone.
async fn add_entry(engine: &Engine, id: &VerificationId) -> Result<bool> {
    let Some(verification) = read_verification(engine, id).await? else { return Ok(false) };
    let Some(entry) = ReferenceEntry::of(&verification, verification.terms()) else { return Ok(false) };
    if engine.table.get::<ReferenceEntry>(entry.item_key()).await?.is_some() {
        return Ok(false);
    }
    let mut change = Change::new();
    change.create(entry);
    // A verification that is erased meanwhile must leave no entry behind.
    change.require(&verification);
    engine.table.commit(change).await.map(|()| true)
}
