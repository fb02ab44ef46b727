//! Deletes an account: for an admin, or because it never verified.

use futures_util::future::{join_all, try_join_all};

use crate::clock::{HOUR, Timestamp};
use crate::records::{Account, AddressRecord, SignUp};
use crate::table::{Stored, until_settled};
use crate::transaction::{Caller, Draft, finish_or_leave_to_cleanup, read_account, read_own_address};
use crate::values::AccountId;
use crate::{Engine, Result};

/// False if there is no such account. Sign-ups that were begun for its address and never completed go with it.
pub async fn delete_account(engine: &Engine, caller: &Caller, id: AccountId) -> Result<bool> {
    erase(engine, caller, id, None).await
}

/// Deletes the account if it is unused and was made no later than `cutoff`. Somebody who verifies or signs in
/// meanwhile changes its revision, so the deletion fails its condition and the account stays.
pub async fn purge(engine: &Engine, id: AccountId, cutoff: Timestamp) -> Result<bool> {
    erase(engine, &Caller::default(), id, Some(cutoff)).await
}

/// Whether [`purge`] would delete the account.
pub async fn would_purge(engine: &Engine, id: AccountId, cutoff: Timestamp) -> Result<bool> {
    until_settled(|| async { Ok(read_erasable(engine, id, Some(cutoff)).await?.is_some()) }).await
}

type Erasable = (Stored<Account>, Option<Stored<AddressRecord>>);

/// With `cutoff`, only an account that may be purged. That waits for the last link that was mailed to expire.
async fn read_erasable(engine: &Engine, id: AccountId, cutoff: Option<Timestamp>) -> Result<Option<Erasable>> {
    let is_due =
        |account: &Stored<Account>| cutoff.is_none_or(|cutoff| account.is_unused() && account.created_at <= cutoff);
    let Some(account) = read_account(engine, id).await?.filter(is_due) else { return Ok(None) };
    let record = read_own_address(engine, &account).await?;
    let last_mail = record.as_ref().and_then(|record| record.last_mail());
    let has_live_link = last_mail.is_some_and(|at| at + engine.settings.link_lifetime.max(HOUR) > engine.clock.now());
    Ok((cutoff.is_none() || !has_live_link).then_some((account, record)))
}

async fn erase(engine: &Engine, caller: &Caller, id: AccountId, cutoff: Option<Timestamp>) -> Result<bool> {
    let reason = if cutoff.is_some() { "never_verified" } else { "admin" };
    let erased = until_settled(|| async {
        let Some((account, record)) = read_erasable(engine, id, cutoff).await? else { return Ok(Vec::new()) };
        let (mut draft, mut erased) = (Draft::new(engine, caller), vec![id]);
        if let Some(mut record) = record {
            record.vacate();
            record.imported_until = None;
            if cutoff.is_none() {
                erased.extend(record.sign_ups.drain(..).map(|listed| listed.id));
            }
            draft.change.put(&record);
        }
        // Deleted here and not by the sweep, so that none can become an account in a partition that is being swept.
        let sign_ups = try_join_all(erased[1..].iter().map(|id| engine.table.get::<SignUp>(SignUp::key(*id)))).await?;
        sign_ups.iter().flatten().for_each(|sign_up| draft.change.delete(sign_up));
        erased[1..].iter().for_each(|id| draft.mark_for_erasure(*id));
        draft.delete_account(&account, reason).await?;
        draft.commit().await.map(|()| erased)
    })
    .await?;
    if !erased.is_empty() {
        tracing::info!(account = %id, reason, admin = caller.admin, "account deleted");
    }
    join_all(erased.iter().map(|id| finish_or_leave_to_cleanup(engine, *id))).await;
    Ok(!erased.is_empty())
}
