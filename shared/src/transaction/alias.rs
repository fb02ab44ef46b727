//! Keeps an account findable by its `accountId`.

use super::draft::Draft;
use crate::Result;
use crate::records::{Account, Alias, Record};
use crate::table::Stored;

impl Draft<'_> {
    /// False if there is nothing to add. A new account needs no read: its alias is simply created.
    pub async fn add_alias(&mut self, account: &Account) -> Result<bool> {
        let Some(alias) = Alias::of(account) else { return Ok(false) };
        let is_missing = self.read_alias(account).await?.is_none();
        if is_missing {
            self.change.create(alias);
        }
        Ok(is_missing)
    }

    pub async fn remove_alias(&mut self, account: &Account) -> Result<()> {
        self.read_alias(account).await?.inspect(|alias| self.change.delete(alias));
        Ok(())
    }

    async fn read_alias(&self, account: &Account) -> Result<Option<Stored<Alias>>> {
        let Some(alias) = Alias::of(account) else { return Ok(None) };
        self.engine.table.get(alias.item_key()).await
    }
}
