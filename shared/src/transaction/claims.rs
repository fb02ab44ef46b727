//! Reads accounts and addresses, and keeps an account and its claim on an address in step.

use super::draft::Draft;
use super::erasure::finish_or_leave_to_cleanup;
use super::notice::Notice;
use crate::records::{Account, Action, AddressRecord};
use crate::table::{Stored, until_settled};
use crate::values::{AccountId, Address, Epoch};
use crate::{Engine, Error, Result};

pub(crate) async fn read_account(engine: &Engine, id: AccountId) -> Result<Option<Stored<Account>>> {
    engine.table.get(Account::key(id)).await
}

/// A new, empty record for an address that has none.
pub(crate) async fn read_address(engine: &Engine, address: &Address) -> Result<Stored<AddressRecord>> {
    let record = engine.table.get(AddressRecord::key(address)).await?;
    Ok(record.unwrap_or_else(|| Stored::new(AddressRecord::new(address))))
}

/// The record of the account's own address.
pub(crate) async fn read_own_address(engine: &Engine, account: &Account) -> Result<Option<Stored<AddressRecord>>> {
    let Some(address) = &account.email else { return Ok(None) };
    let record = read_address(engine, address).await?;
    // The account may have changed its address between the two reads. A conflict makes the operation start over.
    if record.account() == Some(account.id) { Ok(Some(record)) } else { Err(Error::Conflict) }
}

/// The account that holds `address`, whose record has just been read.
pub(crate) async fn read_holder(
    engine: &Engine,
    address: &Address,
    record: &AddressRecord,
) -> Result<Option<Stored<Account>>> {
    let Some(id) = record.account() else { return Ok(None) };
    let account = read_account(engine, id).await?.filter(|account| account.email.as_ref() == Some(address));
    account.map(Some).ok_or(Error::Conflict)
}

/// The account that holds `address`, for a caller that writes nothing.
pub(crate) async fn find_holder(engine: &Engine, address: &Address) -> Result<Option<Stored<Account>>> {
    until_settled(|| async { read_holder(engine, address, &*read_address(engine, address).await?).await }).await
}

impl Draft<'_> {
    /// Writes the account, and with it the record of its address.
    pub fn save(&mut self, account: &Stored<Account>, record: &mut Stored<AddressRecord>) {
        record.holder = Some(account.as_holder());
        record.contested &= !account.is_verified();
        self.change.put(account);
        self.change.put(record);
    }

    /// Verifies the account for somebody who has not given its password. If the address is contested, that password
    /// may be a stranger's, so it is removed.
    pub fn verify_without_password(&self, account: &mut Account, record: &AddressRecord) {
        if record.contested {
            account.password = None;
            account.end_access();
        }
        account.mark_verified(self.now);
    }

    /// Frees the account's address, if it has one, and gives the address. Its links stop working.
    /// The caller writes the account.
    pub async fn give_up_address(&mut self, account: &mut Account) -> Result<Option<Address>> {
        if let Some(mut record) = read_own_address(self.engine, account).await? {
            record.holder = None;
            self.change.put(&record);
        }
        account.link_epoch = Epoch::generate();
        account.pending = None;
        account.placed_by_support = false;
        Ok(account.email.take())
    }

    /// Gives an unverified account another address, or none. The caller writes the account and the new address's record.
    pub async fn move_unverified(&mut self, account: &mut Account, new: Option<&Address>) -> Result<()> {
        let previous = self.give_up_address(account).await?;
        account.email = new.cloned();
        self.audit(account.id, Action::ChangeEmail);
        self.notify((&*account).into(), Notice::Changed { previous: previous.as_ref(), verified: false }).await
    }

    /// Gives an account's address back to whoever has just proved the mailbox. An account that
    /// nobody has used is deleted; any other keeps its data. The caller writes `record`.
    pub async fn release(&mut self, mut account: Stored<Account>, record: &mut AddressRecord) -> Result<Release> {
        record.vacate();
        record.restore_verification_budget();
        if account.is_unused() {
            self.delete_account(&account, "disowned").await?;
            return Ok(Release::Deleted(account.id));
        }
        let previous = account.email.take();
        account.verified_at = None;
        account.link_epoch = Epoch::generate();
        account.end_access();
        self.change.put(&account);
        self.audit(account.id, Action::ReleaseEmail);
        self.notify((&*account).into(), Notice::Changed { previous: previous.as_ref(), verified: false }).await?;
        Ok(Release::Kept)
    }

    /// Frees the address for somebody who has just proved the mailbox. None if a verified account holds it.
    pub async fn evict_unverified(&mut self, address: &Address, record: &mut AddressRecord) -> Result<Option<Release>> {
        match read_holder(self.engine, address, record).await? {
            None => Ok(Some(Release::Kept)),
            Some(holder) if holder.is_verified() => Ok(None),
            Some(holder) => self.release(holder, record).await.map(Some),
        }
    }
}

/// What became of an account that lost its address.
#[must_use]
pub(crate) enum Release {
    Deleted(AccountId),
    Kept,
}

impl Release {
    /// To be called once the release is committed.
    pub async fn finish(self, engine: &Engine) {
        if let Self::Deleted(id) = self {
            finish_or_leave_to_cleanup(engine, id).await;
        }
    }
}
