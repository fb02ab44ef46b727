//! What an admin can see of an account and do to it.

use crate::clock::{MINUTE, Timestamp};
use crate::records::{Account, Action, Alias, Delivery, Event, Source, Suppression};
pub use crate::released::customers::*;
use crate::table::{Order, Stored, until_settled};
use crate::transaction::{
    Caller, Draft, Notice, find_holder, newest_mail, read_account, read_address, read_holder, read_own_address,
};
use crate::values::{AccountId, Address, Epoch, Name};
use crate::{Engine, Result};

pub struct Customer {
    pub account: Account,
    pub last_mail: Option<Delivery>,
    pub suppression: Option<Suppression>,
}

impl Customer {
    /// When the recipient's server took `last_mail`.
    #[doc(hidden)]
    pub async fn read_delivered_at(&self, engine: &Engine) -> Result<Option<Timestamp>> {
        let Some(last) = &self.last_mail else { return Ok(None) };
        let newest = newest_mail(engine, &Account::partition(self.account.id)).await?;
        Ok(newest.filter(|job| job.delivery.created_at == last.created_at).and_then(|job| job.delivered_at()))
    }
}

pub async fn find_by_id(engine: &Engine, id: AccountId) -> Result<Option<Customer>> {
    let Some(account) = read_account(engine, id).await? else { return Ok(None) };
    describe(engine, account.into_inner()).await.map(Some)
}

pub async fn find_by_email(engine: &Engine, email: &Address) -> Result<Option<Customer>> {
    let Some(account) = find_holder(engine, email).await? else { return Ok(None) };
    describe(engine, account.into_inner()).await.map(Some)
}

async fn describe(engine: &Engine, account: Account) -> Result<Customer> {
    let last_mail = newest_mail(engine, &Account::partition(account.id)).await?.map(|job| job.into_inner().delivery);
    let suppression = match &account.email {
        Some(email) => read_address(engine, email).await?.into_inner().suppression,
        None => None,
    };
    Ok(Customer { account, last_mail, suppression })
}

pub struct Events {
    pub events: Vec<Event>,
    /// The id to go on after.
    pub next: Option<String>,
}

/// Newest first. None if there is no such account.
pub async fn events(engine: &Engine, id: AccountId, size: i32, after: Option<&str>) -> Result<Option<Events>> {
    let partition = Account::partition(id);
    let after = after.map(|event| Event::key(id, event));
    // One more than is shown tells whether there is another page.
    let page = engine.table.page::<Event>(&partition, Event::PREFIX, Order::NewestFirst, size + 1, after.as_ref());
    let (account, page) = tokio::try_join!(read_account(engine, id), page)?;
    let now = engine.clock.now();
    let mut events: Vec<Event> =
        page.records.into_iter().map(Stored::into_inner).filter(|event| event.expires_at > now).collect();
    let more = events.len() > size.unsigned_abs() as usize;
    events.truncate(size.unsigned_abs() as usize);
    let next = events.last().filter(|_| more).map(|event| event.id.clone());
    Ok(account.map(|_| Events { events, next }))
}

pub struct NewCustomer {
    pub email: Address,
    pub name: Option<Name>,
    pub external_id: Option<Name>,
    pub verified: bool,
    pub auto_provisioned: bool,
}

impl NewCustomer {
    pub(super) fn account(&self, source: Source, app: &str, draft: &Draft) -> Stored<Account> {
        let mut account = Account::new(AccountId::generate(), source, app, None, draft.now);
        account.email = Some(self.email.clone());
        account.name = self.name.clone();
        account.external_id = self.external_id.clone();
        account.auto_provisioned = self.auto_provisioned;
        if self.verified {
            account.mark_verified(draft.now);
        }
        Stored::new(account)
    }
}

pub enum Outcome {
    Done(Box<Account>),
    NotFound,
    AddressTaken,
    /// An account with no address cannot be verified.
    NoAddress,
    /// A verified account changes its address itself, by proving the new one.
    AlreadyVerified,
}

/// Makes an account with no password, and sends no mail. For a minute, the same request gives the same account.
pub async fn create(engine: &Engine, caller: &Caller, app: &str, customer: &NewCustomer) -> Result<Outcome> {
    until_settled(|| async {
        let mut record = read_address(engine, &customer.email).await?;
        let mut draft = Draft::new(engine, caller);
        let account = customer.account(Source::Admin, app, &draft);
        if let Some(holder) = read_holder(engine, &customer.email, &record).await? {
            let fields = |it: &Account| (it.source, it.app.clone(), it.name.clone(), it.external_id.clone());
            let flags = |it: &Account| (it.auto_provisioned, it.is_verified());
            let is_same = fields(&holder) == fields(&account) && flags(&holder) == flags(&account);
            let is_repeat = holder.created_at + MINUTE > draft.now && is_same;
            return Ok(if is_repeat { done(holder) } else { Outcome::AddressTaken });
        }
        draft.save(&account, &mut record);
        Alias::of(&account).into_iter().for_each(|alias| draft.change.create(alias));
        draft.audit(account.id, Action::Register);
        draft.notify((&*account).into(), Notice::Registered { verified: customer.verified }).await?;
        if customer.verified {
            draft.notify((&*account).into(), Notice::Verified { method: "admin" }).await?;
        }
        draft.commit().await.map(|()| done(account))
    })
    .await
}

/// Taking verification back also ends the account's links, undo links included, and its sign-ins.
pub async fn set_verified_because(
    engine: &Engine,
    caller: &Caller,
    id: AccountId,
    verified: bool,
    reason: Option<&str>,
) -> Result<Outcome> {
    until_settled(|| async {
        let Some(mut account) = read_account(engine, id).await? else { return Ok(Outcome::NotFound) };
        let mut record = match read_own_address(engine, &account).await? {
            None if verified => return Ok(Outcome::NoAddress),
            Some(record) if !(verified && account.is_verified()) => record,
            _ => return Ok(done(account)),
        };
        let mut draft = Draft::new(engine, caller);
        if verified {
            draft.verify_without_password(&mut account, &record);
            draft.notify((&*account).into(), Notice::Verified { method: "admin" }).await?;
        } else {
            if account.verified_at.take().is_some() {
                draft.notify((&*account).into(), Notice::Unverified).await?;
            }
            account.link_epoch = Epoch::generate();
            // The entries stay, to show `set_address` that the account has been moved lately.
            account.undos.iter_mut().for_each(|undo| undo.id = Epoch::generate());
            account.end_access();
        }
        let event = draft.event(id, if verified { Action::Verify } else { Action::Unverify }, None);
        draft.change.create(Event { note: reason.map(str::to_owned), ..event });
        draft.save(&account, &mut record);
        draft.commit().await.map(|()| done(account))
    })
    .await
}

/// Gives an unverified account another address, or one that has none its first. Sends no mail.
pub async fn set_address(engine: &Engine, caller: &Caller, id: AccountId, email: &Address) -> Result<Outcome> {
    until_settled(|| async {
        let (account, mut record) = tokio::try_join!(read_account(engine, id), read_address(engine, email))?;
        let mut account = match account {
            None => return Ok(Outcome::NotFound),
            Some(account) if account.email.as_ref() == Some(email) => return Ok(done(account)),
            Some(account) if account.is_verified() => return Ok(Outcome::AlreadyVerified),
            Some(_) if record.holder.is_some() => return Ok(Outcome::AddressTaken),
            Some(account) => account,
        };
        let mut draft = Draft::new(engine, caller);
        draft.move_unverified(&mut account, Some(email)).await?;
        account.placed_by_support = true;
        // Taking back a recent move is an undo, and whoever made that move knows the password.
        if account.undos.drain(..).any(|undo| undo.expires_at > draft.now) {
            account.password = None;
        }
        if account.ever_verified {
            account.end_access();
        }
        draft.save(&account, &mut record);
        draft.commit().await.map(|()| done(account))
    })
    .await
}

fn done(account: Stored<Account>) -> Outcome {
    Outcome::Done(Box::new(account.into_inner()))
}
