//! Deletes an account: for an admin, or because it never verified.

use crate::clock::Timestamp;
use crate::records::Account;
use crate::table::until_settled;
use crate::transaction::Caller;
use crate::transaction::claims::{read_account, read_claim};
use crate::transaction::draft::Draft;
use crate::transaction::erasure::finish_or_leave_to_cleanup;
use crate::values::AccountId;
use crate::{Engine, Result};

/// False if there is no such account.
pub async fn delete_account(engine: &Engine, caller: &Caller, id: AccountId) -> Result<bool> {
    erase_if(engine, caller, id, "admin", |_| true).await
}

/// Deletes the account if it is unused and was made by `made_by`. Somebody who verifies or signs in
/// meanwhile changes its revision, so the deletion fails its condition and the account stays.
pub async fn purge(engine: &Engine, id: AccountId, made_by: Timestamp) -> Result<bool> {
    erase_if(engine, &Caller::default(), id, "never_verified", |account| is_purgeable(account, made_by)).await
}

/// Whether [`purge`] would delete the account.
pub async fn would_purge(engine: &Engine, id: AccountId, made_by: Timestamp) -> Result<bool> {
    Ok(read_account(engine, id).await?.is_some_and(|account| is_purgeable(&account, made_by)))
}

fn is_purgeable(account: &Account, made_by: Timestamp) -> bool {
    account.is_unused() && account.created_at <= made_by
}

async fn erase_if(
    engine: &Engine,
    caller: &Caller,
    id: AccountId,
    reason: &str,
    wanted: impl Fn(&Account) -> bool,
) -> Result<bool> {
    let deleted = until_settled(|| async {
        let Some(account) = read_account(engine, id).await?.filter(|account| wanted(account)) else { return Ok(false) };
        let mut draft = Draft::new(engine, caller);
        if let Some(mut record) = read_claim(engine, &account).await? {
            record.holder = None;
            draft.change.put(&record);
        }
        draft.delete_account(&account, reason).await?;
        draft.commit().await.map(|()| true)
    })
    .await?;
    if deleted {
        tracing::info!(account = %id, reason, admin = caller.admin, "account deleted");
        finish_or_leave_to_cleanup(engine, id).await;
    }
    Ok(deleted)
}
