//! Takes back a change of address, with the link that the old address was sent.

use crate::clock::Timestamp;
use crate::records::{Account, Action, Link, LinkPurpose};
use crate::table::until_settled;
use crate::transaction::Caller;
use crate::transaction::claims::{Release, read_account, read_address, read_holder};
use crate::transaction::draft::Draft;
use crate::transaction::notice::Notice;
use crate::values::Epoch;
use crate::{Engine, Result};

pub enum Outcome {
    Restored,
    Invalid,
    /// Another account has verified the old address since.
    AddressTaken,
}

/// Whether `link` is an undo link that still works. It changes nothing.
pub async fn would_undo(engine: &Engine, link: &Link) -> Result<bool> {
    let LinkPurpose::UndoChange { account: id, .. } = &link.purpose else { return Ok(false) };
    Ok(read_account(engine, *id).await?.is_some_and(|account| live_undo(&account, link, engine.clock.now()).is_some()))
}

/// Where the link's change stands among those that can be undone.
fn live_undo(account: &Account, link: &Link, now: Timestamp) -> Option<usize> {
    let LinkPurpose::UndoChange { undo, .. } = &link.purpose else { return None };
    account.undos.iter().position(|live| live.id == *undo).filter(|_| !link.has_expired(now))
}

/// The link outlives resets and further changes, since a thief can do both. Using it ends the undo
/// links of later changes, which the thief may hold, and leaves those of earlier ones.
pub async fn undo_change(engine: &Engine, caller: &Caller, link: &Link) -> Result<Outcome> {
    let LinkPurpose::UndoChange { account: id, .. } = &link.purpose else { return Ok(Outcome::Invalid) };
    until_settled(|| async {
        let (account, mut record) = tokio::try_join!(read_account(engine, *id), read_address(engine, &link.email))?;
        let mut draft = Draft::new(engine, caller);
        let Some(mut account) = account else { return Ok(Outcome::Invalid) };
        let Some(position) = live_undo(&account, link, draft.now) else { return Ok(Outcome::Invalid) };

        let release = match read_holder(engine, &link.email, &record).await?.filter(|holder| holder.id != *id) {
            Some(holder) if holder.is_verified() => return Ok(Outcome::AddressTaken),
            // Registering the old address again must not be a way to block the undo.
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
        account.password = None;
        account.end_access();
        account.undos.truncate(position);
        draft.save(&account, &mut record);
        draft.audit(*id, Action::UndoEmailChange);
        draft.notify((&*account).into(), Notice::Changed { previous: previous.as_ref(), verified: true }).await?;
        draft.commit().await?;
        release.finish(engine).await;
        Ok(Outcome::Restored)
    })
    .await
}
