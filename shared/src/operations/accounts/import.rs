//! Brings in one customer from another system. It sends no mail and no webhook: the app is where the data came from.

use std::time::Duration;

use super::customers::NewCustomer;
use crate::clock::days;
use crate::records::{Account, Action, AddressRecord, Alias, App, Source, UsernameClaim};
pub use crate::released::import::*;
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, full_hash, read_address, read_holder};
use crate::values::{ImportedHash, PasswordHash, TokenHash, Username};
use crate::{Engine, Result};

/// How long an address remembers that an import gave it a password.
const REMEMBERED_FOR: Duration = days(365);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Created,
    Updated,
    Unchanged,
    /// Left alone. A stranger may have registered the address, and verifying it would let their password in.
    SelfRegistered,
}

/// What a customer signed in with in the other system.
#[derive(Default, Clone, Copy)]
pub struct Login<'a> {
    pub username: Option<&'a Username>,
    pub hash: Option<&'a ImportedHash>,
    /// The customer's id is theirs alone there, and the app's data is keyed on it.
    pub id_is_unique: bool,
}

pub struct Report {
    pub outcome: Outcome,
    pub username: Option<UsernameOutcome>,
    pub password: Option<PasswordOutcome>,
    /// Nothing was changed, because a unique id would have passed to somebody else.
    pub clash: Option<Clash>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clash {
    /// The address's account has another id.
    OtherId,
    /// The id's account has another address, or none.
    OtherAddress,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum UsernameOutcome {
    Set,
    Same,
    HasAnother,
    Taken,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PasswordOutcome {
    Set,
    HasOne,
    /// Nobody has proved the mailbox, so the password may be a stranger's.
    Unverified,
    /// The account has been in use here, or the address has had its imported password.
    Outdated,
}

/// For an account that an admin or an import made, a name or id that is given replaces the stored one.
/// An import verifies only an account that has never been verified, so repeating it undoes no admin's decision.
pub async fn import_with_login(
    engine: &Engine,
    caller: &Caller,
    customer: &NewCustomer,
    login: Login<'_>,
    dry_run: bool,
) -> Result<Report> {
    until_settled(|| async {
        let mut record = read_address(engine, &customer.email).await?;
        let mut draft = Draft::new(engine, caller);
        let holder = read_holder(engine, &customer.email, &record).await?;
        let skipped = |outcome, clash| Ok(Report { outcome, username: None, password: None, clash });
        if holder.as_ref().is_some_and(|holder| holder.source == Source::SelfRegistered) {
            return skipped(Outcome::SelfRegistered, None);
        } else if login.id_is_unique
            && let Some(clash) = clash(engine, customer, holder.as_deref()).await?
        {
            return skipped(Outcome::Unchanged, Some(clash));
        }
        let (mut account, mut outcome, lacked_alias) = match holder {
            None => {
                let account = customer.account(Source::Import, App::DEFAULT_ID, &draft);
                Alias::of(&account).into_iter().for_each(|alias| draft.change.create(alias));
                (account, Outcome::Created, false)
            }
            Some(mut account) => {
                let outcome = update(&mut draft, &mut account, customer).await?;
                let lacked_alias = draft.add_alias(&account).await?;
                (account, outcome, lacked_alias)
            }
        };
        let (mut username, mut password) = (None, None);
        if let Some(name) = login.username {
            username = Some(give_username(&mut draft, &mut account, name).await?);
        }
        if let Some(hash) = login.hash {
            password = Some(give_password(&draft, &mut account, &mut record, hash, customer.verified).await?);
        }
        let has_gained = username == Some(UsernameOutcome::Set) || password == Some(PasswordOutcome::Set);
        if outcome == Outcome::Unchanged && has_gained {
            outcome = Outcome::Updated;
        }
        if !dry_run && outcome != Outcome::Unchanged {
            draft.save(&account, &mut record);
            draft.audit(account.id, Action::Import);
            draft.commit().await?;
        } else if !dry_run && lacked_alias {
            // Keeps the alias from outliving an account that is erased meanwhile. It is a write, and not a mere
            // condition, so that an erasure which has just found no alias starts over.
            draft.change.put(&account);
            draft.commit().await?;
        }
        Ok(Report { outcome, username, password, clash: None })
    })
    .await
}

/// An account's hash in a form that an import takes.
pub async fn export_password(engine: &Engine, account: &Account) -> Result<Option<PasswordHash>> {
    full_hash(engine, account).await
}

async fn clash(engine: &Engine, customer: &NewCustomer, holder: Option<&Account>) -> Result<Option<Clash>> {
    let Some(id) = &customer.external_id else { return Ok(None) };
    if let Some(own) = holder.and_then(|holder| holder.external_id.as_ref()) {
        return Ok((own != id).then_some(Clash::OtherId));
    }
    let others = engine.table.partition::<Alias>(&Alias::partition(&TokenHash::of(id.as_str()))).await?;
    Ok(others.first().map(|_| Clash::OtherAddress))
}

async fn update(draft: &mut Draft<'_>, account: &mut Account, customer: &NewCustomer) -> Result<Outcome> {
    let name = customer.name.clone().or(account.name.clone());
    // An export gives an account's own id where it has no other.
    let given_id = customer.external_id.clone().filter(|id| id.as_str() != account.id.to_string());
    let external_id = given_id.or(account.external_id.clone());
    let verify = customer.verified && !account.ever_verified;
    if name == account.name && external_id == account.external_id && !verify {
        return Ok(Outcome::Unchanged);
    }
    if external_id != account.external_id {
        draft.remove_alias(account).await?;
    }
    (account.name, account.external_id) = (name, external_id);
    if verify {
        account.mark_verified(draft.now);
    }
    Ok(Outcome::Updated)
}

async fn give_username(draft: &mut Draft<'_>, account: &mut Account, username: &Username) -> Result<UsernameOutcome> {
    if let Some(own) = &account.username {
        return Ok(if own.folded() == username.folded() { UsernameOutcome::Same } else { UsernameOutcome::HasAnother });
    }
    if draft.engine.table.get::<UsernameClaim>(UsernameClaim::key(username)).await?.is_some() {
        return Ok(UsernameOutcome::Taken);
    }
    draft.change.create(UsernameClaim { username: username.clone(), account: account.id });
    account.username = Some(username.clone());
    Ok(UsernameOutcome::Set)
}

/// A password is imported once. Whatever has happened to it since, an old file must not bring it back.
async fn give_password(
    draft: &Draft<'_>,
    account: &mut Account,
    record: &mut AddressRecord,
    hash: &ImportedHash,
    was_verified: bool,
) -> Result<PasswordOutcome> {
    if account.password.is_some() {
        return Ok(PasswordOutcome::HasOne);
    } else if !was_verified || !account.is_verified() {
        return Ok(PasswordOutcome::Unverified);
    } else if account.ever_signed_in
        || account.recovery.is_some()
        || record.imported_until.is_some_and(|until| until > draft.now)
    {
        return Ok(PasswordOutcome::Outdated);
    }
    let (hash, key) = PasswordHash::without_key(hash);
    account.password = Some(hash);
    if let Some(key) = key {
        account.sealed = Some(draft.engine.keys.seal(&Account::key(account.id), &key).await?);
    }
    record.imported_until = Some(draft.now + REMEMBERED_FOR);
    Ok(PasswordOutcome::Set)
}
