//! Deletes an account with everything that it holds.
//!
//! One transaction removes the account and frees its address and username. The rest of its partition
//! can be larger than a transaction, so it is swept afterwards under an [`Erasure`] mark.

use serde::Deserialize;

use super::draft::Draft;
use super::notice::Notice;
use crate::records::{Account, Erasure, Key, Kind, Link, UsernameClaim};
use crate::table::Stored;
use crate::values::{AccountId, TokenHash};
use crate::{Engine, Result};

/// Any item in an account's partition. A mail job names its link, which lives elsewhere.
#[derive(Deserialize)]
struct Leftover {
    #[serde(flatten)]
    key: Key,
    link: Option<TokenHash>,
}

impl Draft<'_> {
    /// The caller frees the address.
    pub async fn delete_account(&mut self, account: &Stored<Account>, reason: &str) -> Result<()> {
        self.change.delete(account);
        if let Some(username) = &account.username {
            self.change.remove(Kind::Username, UsernameClaim::key(username));
        }
        self.remove_alias(account).await?;
        self.mark_for_erasure(account.id);
        let organization = account.membership.as_ref().map(|membership| membership.organization.as_str());
        self.notify((&**account).into(), Notice::Deleted { reason, organization }).await
    }

    pub fn mark_for_erasure(&mut self, account: AccountId) {
        self.change.create(Erasure { account, began_at: self.now, latecomer: None });
    }
}

/// Sweeps a deleted account's partition. False if no erasure of it is under way. Safe to repeat.
pub async fn finish_erasure(engine: &Engine, id: AccountId) -> Result<bool> {
    let leftovers = engine.table.partition::<Leftover>(&Account::partition(id)).await?;
    let keys = leftovers.iter().map(|leftover| leftover.key.clone());
    let (marks, items): (Vec<Key>, Vec<Key>) = keys.partition(|key| key.sk.starts_with(Erasure::PREFIX));
    if marks.is_empty() {
        return Ok(false);
    }
    // In this order, so that whatever is left after a crash can still be found.
    let links: Vec<Key> = leftovers.iter().filter_map(|leftover| leftover.link.as_ref().map(Link::key)).collect();
    for keys in [links, items, marks] {
        engine.table.delete_all(&keys).await?;
    }
    Ok(true)
}

pub(crate) async fn finish_or_leave_to_cleanup(engine: &Engine, id: AccountId) {
    if let Err(error) = finish_erasure(engine, id).await {
        tracing::warn!(%error, account = %id, "the next cleanup will finish this erasure");
    }
}
