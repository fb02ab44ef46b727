//! Lists, cancels and erases the verifications of one person, who is known by the app's own id for them.

use futures_util::{StreamExt, TryStreamExt, stream};

use super::end::{cancel, delete_listed, end};
use crate::records::{Ending, IssuedTicket, Purpose, Record, ReferenceEntry, Scope, Verification};
use crate::table::Stored;
use crate::transaction::{AT_ONCE, Caller, Draft, Progress, find_verification, list_entries, read_entries};
use crate::values::VerificationId;
use crate::{Engine, Result};

/// With its webhooks, each takes up to six of a transaction's hundred actions.
const MOST_CANCELED_IN_ONE_COMMIT: usize = 12;

/// In the order of `entries`. One that has been deleted or forgotten is left out.
pub(crate) async fn read_listed(engine: &Engine, entries: &[Stored<ReferenceEntry>]) -> Result<Vec<Progress>> {
    let reads: Vec<_> = entries.iter().map(|entry| find_verification(engine, &entry.verification)).collect();
    let found: Vec<_> = stream::iter(reads).buffered(AT_ONCE).try_collect().await?;
    Ok(found.into_iter().flatten().collect())
}

/// Newest first, with the cursor of the next page if there is one. `after` is such a cursor.
pub async fn list(
    engine: &Engine,
    scope: Scope<'_>,
    reference: &str,
    size: u16,
    after: Option<&str>,
) -> Result<(Vec<Progress>, Option<String>)> {
    let (entries, next) = list_entries(engine, scope, reference, size, after).await?;
    Ok((read_listed(engine, &entries).await?, next))
}

/// Those of the person's verifications that `is_meant`, and whose secret or ticket may still work.
async fn read_open(
    engine: &Engine,
    scope: Scope<'_>,
    digest: &str,
    is_meant: impl Fn(&ReferenceEntry) -> bool,
) -> Result<Vec<Progress>> {
    let (mut open, mut after) = (Vec::new(), None);
    let worked_until = engine.clock.now() - IssuedTicket::LIFETIME;
    loop {
        let page = read_entries(engine, scope, digest, 500, after.as_ref()).await?;
        let oldest = page.records.last().map(|entry| entry.created_at);
        after = page.next.filter(|_| oldest.is_none_or(|at| at + Verification::LONGEST_LIFE > worked_until));
        open.extend(page.records.into_iter().filter(|entry| entry.expires_at > worked_until && is_meant(entry)));
        if after.is_none() {
            return read_listed(engine, &open).await;
        }
    }
}

/// What is canceled when `own`, a reset or a change of address, is redeemed.
pub(super) async fn read_ended_by(
    engine: &Engine,
    scope: Scope<'_>,
    digest: &str,
    own: &VerificationId,
) -> Result<Vec<Progress>> {
    let acts_on_user = |entry: &ReferenceEntry| entry.purpose.is_some_and(|purpose| purpose.rules().needs_reference);
    let mut others =
        read_open(engine, scope, digest, |entry| entry.verification != *own && acts_on_user(entry)).await?;
    others.retain(|other| other.verification.can_be_canceled(engine.clock.now()));
    Ok(others)
}

/// Cancels `others` in the draft's commit. Any that do not fit in it are canceled first, one by one.
pub(super) async fn cancel_with(draft: &mut Draft<'_>, others: Vec<Progress>) -> Result<()> {
    for (index, mut other) in others.into_iter().enumerate() {
        if index < MOST_CANCELED_IN_ONE_COMMIT {
            draft.end_verification(&mut other, Ending::Canceled).await?;
        } else {
            end(draft.engine, draft.caller, other, Ending::Canceled).await?;
        }
    }
    Ok(())
}

/// Ends the person's pending verifications and unredeemed tickets, of one purpose or of any. Gives how many it ended.
pub async fn cancel_all(
    engine: &Engine,
    caller: &Caller,
    scope: Scope<'_>,
    reference: &str,
    purpose: Option<Purpose>,
) -> Result<usize> {
    let is_meant = |entry: &ReferenceEntry| purpose.is_none() || entry.purpose == purpose;
    let open = read_open(engine, scope, &ReferenceEntry::digest(reference), is_meant).await?;
    let cancels: Vec<_> = open.into_iter().map(|progress| cancel(engine, caller, progress)).collect();
    let results: Vec<_> = stream::iter(cancels).buffer_unordered(AT_ONCE).try_collect().await?;
    Ok(results.into_iter().flatten().filter(|(_, has_changed)| *has_changed).count())
}

/// Deletes all of the person's verifications. After a failure, repeating it deletes the rest.
pub async fn erase_all(engine: &Engine, scope: Scope<'_>, reference: &str) -> Result<()> {
    let (digest, mut after) = (ReferenceEntry::digest(reference), None);
    loop {
        let page = read_entries(engine, scope, &digest, 25, after.as_ref()).await?;
        // One by one, because each also writes its address's record, and most people have a single address.
        for entry in &page.records {
            // An entry outlasts a verification that has been forgotten.
            if !delete_listed(engine, &entry.verification).await? {
                engine.table.delete_all(&[entry.item_key()]).await?;
            }
        }
        after = page.next;
        if after.is_none() {
            return Ok(());
        }
    }
}
