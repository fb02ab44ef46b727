//! Takes back a change of address, with the link that the old address was sent.

use crate::clock::{DAY, Timestamp};
use crate::records::{Account, Action, Link, LinkPurpose};
pub use crate::released::undo_change::*;
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, Envelope, Notice, Release, read_account, read_address, read_holder};
use crate::values::{Epoch, Letter};
use crate::{Engine, Result};

pub enum Outcome {
    Restored,
    Invalid,
    /// Never given, and kept for programs that name it. An undo takes the address from any account that has it since.
    AddressTaken,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// `evicts`: another account has verified the address since, and would lose it.
    Undoable {
        evicts: bool,
    },
    Undone {
        has_password: bool,
    },
    Invalid,
}

/// What the undo link would do, or has done. It changes nothing.
pub async fn state_of(engine: &Engine, link: &Link) -> Result<State> {
    let LinkPurpose::UndoChange { account: id, .. } = &link.purpose else { return Ok(State::Invalid) };
    let (account, record) = tokio::try_join!(read_account(engine, *id), read_address(engine, &link.email))?;
    Ok(match account {
        Some(account) if is_undone_by(&account, link) => State::Undone { has_password: account.password.is_some() },
        Some(account) if undo_index(&account, link, engine.clock.now()).is_some() => State::Undoable {
            evicts: record.holder.as_ref().is_some_and(|holder| holder.verified && holder.account != *id),
        },
        _ => State::Invalid,
    })
}

fn is_undone_by(account: &Account, link: &Link) -> bool {
    account.email.as_ref() == Some(&link.email) && account.current_recovery().is_some_and(|it| it.link == link.hash)
}

/// The index in `undos` of the first change away from the link's address. None if the link does not work.
fn undo_index(account: &Account, link: &Link, now: Timestamp) -> Option<usize> {
    let LinkPurpose::UndoChange { undo, .. } = &link.purpose else { return None };
    let own = account.undos.iter().position(|live| live.id == *undo).filter(|_| !link.has_expired(now))?;
    Some(account.undos[..own].iter().position(|earlier| earlier.address == Some(link.email.digest())).unwrap_or(own))
}

/// The link outlives resets and further changes, since a thief can do both. Using it ends the undo
/// links of later changes, which the thief may hold, and leaves those of earlier ones.
pub async fn undo_change(engine: &Engine, caller: &Caller, link: &Link) -> Result<Outcome> {
    let LinkPurpose::UndoChange { account: id, .. } = &link.purpose else { return Ok(Outcome::Invalid) };
    until_settled(|| async {
        let (account, mut record) = tokio::try_join!(read_account(engine, *id), read_address(engine, &link.email))?;
        let mut draft = Draft::new(engine, caller);
        let Some(mut account) = account else { return Ok(Outcome::Invalid) };
        if is_undone_by(&account, link) {
            return Ok(Outcome::Restored);
        }
        let Some(position) = undo_index(&account, link, draft.now) else { return Ok(Outcome::Invalid) };

        let release = match read_holder(engine, &link.email, &record).await?.filter(|holder| holder.id != *id) {
            // Registering the old address again must not block the undo, even if its owner is led to verify that account.
            Some(squatter) => draft.release(squatter, &mut record).await?,
            None => Release::Kept,
        };
        let previous = match &account.email {
            Some(current) if *current == link.email => Some(current.clone()),
            _ => draft.give_up_address(&mut account).await?,
        };
        account.email = Some(link.email.clone());
        account.link_epoch = Epoch::generate();
        account.mark_verified(draft.now);
        account.recover(&link.hash, None, draft.now);
        account.undos.truncate(position);
        draft.save(&account, &mut record);
        if let Some(displaced) = previous.as_ref().filter(|previous| **previous != link.email) {
            let envelope = Envelope::for_account(*id, displaced, &account.app, account.language);
            let letter = Letter::ChangeUndone { name: account.name.clone().map(Into::into) };
            draft.mail(&envelope, letter, None, DAY).await?;
        }
        draft.audit(*id, Action::UndoEmailChange);
        draft.notify((&*account).into(), Notice::Changed { previous: previous.as_ref(), verified: true }).await?;
        draft.commit().await?;
        release.finish(engine).await;
        Ok(Outcome::Restored)
    })
    .await
}
