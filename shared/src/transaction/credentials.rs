//! Checks a password within the wrong-password limits.

use super::Caller;
use super::claims::{read_account, read_address};
use super::counting::{confirm_all, count_all, refund_all};
use super::draft::{Draft, erase_again_if_gone};
use super::limits::Limited;
use crate::records::{Account, Action, Event, UsernameClaim};
use crate::table::{Counted, Stored};
use crate::values::{AccountId, Address, Password, PasswordHash, Username};
use crate::{Engine, Error, Result};

pub enum Identifier {
    Email(Address),
    Username(Username),
}

pub struct Credentials {
    pub identifier: Identifier,
    pub password: Password,
}

/// The account as it is now, unless its password has been replaced since `checked` was read.
pub(crate) async fn reread_account(engine: &Engine, checked: &Account) -> Result<Option<Stored<Account>>> {
    let account = read_account(engine, checked.id).await?;
    if account.is_none() {
        erase_again_if_gone(engine, checked.id).await;
    }
    Ok(account.filter(|account| account.access_epoch() == checked.access_epoch()))
}

/// The account's hash, together with the key that an imported one may need.
pub(crate) async fn full_hash(engine: &Engine, account: &Account) -> Result<Option<PasswordHash>> {
    match (&account.password, &account.sealed) {
        (Some(hash), Some(sealed)) if hash.needs_key() => {
            Ok(Some(hash.with_key(&engine.keys.open::<String>(&Account::key(account.id), sealed).await?)))
        }
        (hash, _) => Ok(hash.clone()),
    }
}

/// The account, if the password is its own.
pub(crate) async fn check_password(
    engine: &Engine,
    caller: &Caller,
    credentials: &Credentials,
) -> Result<Option<Account>> {
    let Some((account, counted)) = Box::pin(count_and_check_password(engine, caller, credentials)).await? else {
        return Ok(None);
    };
    refund_all(engine, &counted).await;
    Ok(Some(account.into_inner()))
}

async fn find_account(
    engine: &Engine,
    identifier: &Identifier,
    stand_in: AccountId,
    hidden: bool,
) -> Result<Option<Stored<Account>>> {
    let id = match identifier {
        Identifier::Email(address) => {
            let holder = read_address(engine, address).await?.into_inner().holder;
            // With accounts hidden, an address opens nothing until it is verified: otherwise the password that
            // somebody has just registered would work only if the address had been free.
            holder.filter(|holder| holder.verified || !hidden).map(|holder| holder.account)
        }
        Identifier::Username(username) => {
            engine.table.get::<UsernameClaim>(UsernameClaim::key(username)).await?.map(|claim| claim.account)
        }
    };
    read_account(engine, id.unwrap_or(stand_in)).await
}

/// As [`check_password`], but the caller refunds what a right password was counted against, beside its own writes.
/// An unknown name gets a stand-in id, so that it meets the same reads, limits, hash and writes as a known one.
pub(crate) async fn count_and_check_password(
    engine: &Engine,
    caller: &Caller,
    credentials: &Credentials,
) -> Result<Option<(Stored<Account>, Vec<Counted>)>> {
    let hidden = engine.hides_accounts_from(caller);
    let stand_in = AccountId::stand_in(&match &credentials.identifier {
        Identifier::Email(address) => address.as_str().to_owned(),
        Identifier::Username(username) => username.folded(),
    });
    // With accounts hidden, a 429 on the account's own limits would show that an address and a username belong together,
    // and its Retry-After when the owner signed in. So only what the caller's own network has typed answers 429,
    // and the account's own limits make every password wrong. What was typed can be counted beside the reads.
    let (typed, from_ip) =
        (Limited::WrongPasswordsForAccountFromIp(stand_in, "typed"), Limited::WrongPasswordsFromIp(stand_in));
    let early = async { if hidden { Some(count_all(engine, caller, &[typed, from_ip]).await) } else { None } };
    let (account, early) = tokio::join!(find_account(engine, &credentials.identifier, stand_in, hidden), early);
    if let (Err(_), Some(Ok(counted))) = (&account, &early) {
        refund_all(engine, counted).await;
    }
    let account = account?;

    let (subject, epoch) = account.as_ref().map_or((stand_in, "none"), |it| (it.id, it.password_epoch.as_str()));
    let own = [Limited::WrongPasswordsForAccountFromIp(subject, epoch), Limited::WrongPasswords(subject, epoch)];
    // A full `open` limit answers 429, and a full `silent` one makes the password count as wrong.
    let (open, silent): (&[_], &[_]) = if hidden { (&[typed], &own) } else { (&own, &[]) };
    let is_just_reset = account.as_ref().is_some_and(|account| account.recent_recovery(engine.clock.now()).is_some());
    let first = match early {
        Some(counted) => counted,
        None => count_all(engine, caller, &[open, &[from_ip]].concat()).await,
    };
    let (mut counted, ip_lock) = match first {
        // The new password gets through a locked IP address. A wrong one gets the usual 429.
        Err(lock @ Error::Refused(_)) if is_just_reset => match count_all(engine, caller, open).await {
            Ok(counted) => (counted, Some(lock)),
            Err(_) => return Err(lock),
        },
        counted => (counted?, None),
    };
    let within_limits = match count_all(engine, caller, silent).await.map(|more| counted.extend(more)) {
        Err(Error::Refused(_)) => false,
        other => other.map(|()| true)?,
    };

    let hash = match &account {
        Some(account) if within_limits => full_hash(engine, account).await?,
        _ => None,
    };
    if credentials.password.matches(hash.as_ref()).await? {
        return Ok(account.map(|account| (account, counted)));
    }
    let mut draft = Draft::new(engine, caller);
    let event = draft.event(subject, Action::Login, Some("wrong_password"));
    // Nobody can ask for a stand-in's events, so they need not stay.
    let expires_at = if account.is_some() { event.expires_at } else { draft.now };
    draft.change.create(Event { expires_at, ..event });
    tokio::join!(draft.commit_refusal(Account::partition(subject)), confirm_all(engine, &counted));
    match &account {
        Some(account) => erase_again_if_gone(engine, account.id).await,
        // The same number of reads as for a real account, so that timing does not tell them apart.
        None => drop(read_account(engine, stand_in).await),
    }
    ip_lock.map_or(Ok(None), Err)
}
