//! Checks a password within the wrong-password limits.

use futures_util::future::join_all;

use super::Caller;
use super::claims::{read_account, read_address};
use super::draft::Draft;
use super::limits::{Limited, refund_all};
use crate::error::Refusal;
use crate::records::{Account, Action, Event, UsernameClaim};
use crate::table::{Counted, Stored};
use crate::values::{AccountId, Address, Password, Username};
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
pub(crate) async fn read_again(engine: &Engine, checked: &Account) -> Result<Option<Stored<Account>>> {
    Ok(read_account(engine, checked.id).await?.filter(|account| account.password_epoch == checked.password_epoch))
}

/// The account, if the password is its own. An unknown name gets a stand-in id, so that it meets the
/// same reads, limits, hash and writes as a known one.
pub(crate) async fn check_password(
    engine: &Engine,
    caller: &Caller,
    credentials: &Credentials,
) -> Result<Option<Account>> {
    let hidden = caller.is_kept_in_the_dark(engine);
    let (name, id) = match &credentials.identifier {
        Identifier::Email(address) => {
            let holder = read_address(engine, address).await?.into_inner().holder;
            // With accounts hidden, an address opens nothing until it is verified: otherwise the password that
            // somebody has just registered would work only if the address had been free.
            (
                address.as_str().to_owned(),
                holder.filter(|holder| holder.verified || !hidden).map(|holder| holder.account),
            )
        }
        Identifier::Username(username) => {
            let claim = engine.table.get::<UsernameClaim>(UsernameClaim::key(username)).await?;
            (username.folded(), claim.map(|claim| claim.account))
        }
    };
    let stand_in = AccountId::stand_in(&name);
    let account = read_account(engine, id.unwrap_or(stand_in)).await?.map(Stored::into_inner);

    let (subject, epoch) = account.as_ref().map_or((stand_in, "none"), |it| (it.id, it.password_epoch.as_str()));
    let own = [Limited::WrongPasswordsForAccountFromIp(subject, epoch), Limited::WrongPasswords(subject, epoch)];
    let (counted, within_limits) = if hidden {
        // A 429 on the account's own limits would show that an address and a username belong together, and
        // its Retry-After when the owner signed in. So only what the caller's own network has typed answers 429,
        // and the account's own limits make every password wrong.
        let typed = [Limited::WrongPasswordsForAccountFromIp(stand_in, "typed"), Limited::WrongPasswordsFromIp];
        let mut counted = count_all(engine, caller, &typed).await?;
        match count_all(engine, caller, &own).await {
            Ok(more) => {
                counted.extend(more);
                (counted, true)
            }
            Err(Error::Refused(_)) => (counted, false),
            Err(error) => return Err(error),
        }
    } else {
        (count_all(engine, caller, &[own[0], own[1], Limited::WrongPasswordsFromIp]).await?, true)
    };

    let hash = account.as_ref().and_then(|account| account.password.as_ref()).filter(|_| within_limits);
    if credentials.password.matches(hash).await? {
        refund_all(engine, &counted).await;
        return Ok(account);
    }
    let mut draft = Draft::new(engine, caller);
    let event = draft.event(subject, Action::Login, Some("wrong_password"));
    // Nobody can ask for a stand-in's events, so they need not stay.
    let expires_at = if account.is_some() { event.expires_at } else { draft.now };
    draft.change.create(Event { expires_at, ..event });
    draft.commit_refusal(Account::partition(subject)).await;
    Ok(None)
}

/// Counts a guess against all of `limits` or against none, so that somebody who is locked out
/// cannot go on using up the wider ones.
async fn count_all(engine: &Engine, caller: &Caller, limits: &[Limited<'_>]) -> Result<Vec<Counted>> {
    let (mut counted, mut refusals) = (Vec::new(), Vec::new());
    for result in join_all(limits.iter().map(|limited| limited.count(engine, caller))).await {
        match result {
            Ok(one) => counted.extend(one),
            Err(Error::Refused(Refusal::Limit { limit, retry_after })) => refusals.push((limit, retry_after)),
            Err(error) => return Err(error),
        }
    }
    let Some((limit, wait)) = refusals.into_iter().max_by_key(|(_, wait)| *wait) else { return Ok(counted) };
    refund_all(engine, &counted).await;
    Err(Error::limit(limit, wait))
}
