//! Moves a verified account to the address that it has proved, and offers the old one an undo.

use std::time::Duration;

use super::redeemed;
use crate::clock::days;
use crate::metrics::Metric;
use crate::records::{Account, Action, Link, LinkPurpose, Undo};
use crate::table::{Stored, until_settled};
use crate::transaction::{Caller, Draft, Envelope, Notice, read_account, read_address};
use crate::values::{AccountId, Address, Epoch, Letter};
use crate::{Engine, Error, Result};

const UNDO_LIFETIME: Duration = days(7);

/// The new address's link has been used.
pub(super) async fn complete_change(
    engine: &Engine,
    caller: &Caller,
    link: &Link,
    id: AccountId,
    epoch: &Epoch,
) -> Result<redeemed::Outcome> {
    use redeemed::Outcome::{AddressTaken, AlreadyVerified, Invalid, Verified};
    until_settled(|| async {
        let (account, mut record) = tokio::try_join!(read_account(engine, id), read_address(engine, &link.email))?;
        let mut account: Stored<Account> = match account {
            Some(account) if account.link_epoch == *epoch => return Ok(AlreadyVerified(id)),
            Some(account) if account.pending.as_ref().is_some_and(|pending| pending.epoch == *epoch) => account,
            _ => return Ok(Invalid),
        };
        // A second click finished between our two reads.
        if record.account() == Some(id) {
            return Err(Error::Conflict);
        }
        let mut draft = Draft::new(engine, caller);
        let Some(release) = draft.evict_unverified(&link.email, &mut record).await? else { return Ok(AddressTaken) };
        let previous = draft.give_up_address(&mut account).await?;
        account.email = Some(link.email.clone());
        account.link_epoch = epoch.clone();
        account.mark_verified(draft.now);
        if let Some(previous) = &previous {
            offer_undo(&mut draft, &mut account, previous, &link.email).await?;
        }
        draft.save(&account, &mut record);
        draft.audit(id, Action::ChangeEmail);
        draft.notify((&*account).into(), Notice::Changed { previous: previous.as_ref(), verified: true }).await?;
        draft.notify((&*account).into(), Notice::Verified { method: "link" }).await?;
        draft.commit().await?;
        release.finish(engine).await;
        // Not in the console's figures, whose completion rate is that of sign-ups.
        engine.metrics.count(Metric::Verified);
        engine.metrics.time(Metric::TimeToVerify, engine.clock.now().since(link.issued_at));
        Ok(Verified(id))
    })
    .await
}

/// Mails the undo link to the old address. No mail limit applies, or a thief could block it by using the limit up.
async fn offer_undo(draft: &mut Draft<'_>, account: &mut Account, old: &Address, new: &Address) -> Result<()> {
    let undo = Undo { id: Epoch::generate(), expires_at: draft.now + UNDO_LIFETIME, address: Some(old.digest()) };
    let purpose = LinkPurpose::UndoChange { account: account.id, undo: undo.id.clone() };
    account.undos.push(undo);
    let envelope = Envelope::for_account(account.id, old, &account.app, account.language);
    let token = draft.issue_link(&envelope, purpose, UNDO_LIFETIME);
    let letter = Letter::AddressChanged {
        name: account.name.clone().map(Into::into),
        new_address: new.as_str().to_owned(),
        undo_link: draft.caller.service()?.link("undo-email-change", &[("token", token.expose())]),
        lifetime_seconds: UNDO_LIFETIME.as_secs(),
    };
    draft.mail(&envelope, letter, Some(&token), UNDO_LIFETIME).await
}
