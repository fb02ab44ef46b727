//! Moves an account to another address: at once if it is unverified, otherwise when the new one is proved.

use std::time::Duration;

use super::redeemed;
use crate::clock::days;
use crate::error::Limit;
use crate::metrics::Metric;
use crate::records::{Account, Action, Budget, Link, LinkPurpose, PendingAddress, Undo};
use crate::table::{Stored, until_settled};
use crate::transaction::claims::{read_account, read_address};
use crate::transaction::credentials::{Credentials, check_password, read_again};
use crate::transaction::draft::Draft;
use crate::transaction::limits::{Limited, MAX_UNDOS};
use crate::transaction::mail::{Envelope, Mailbox};
use crate::transaction::notice::Notice;
use crate::transaction::{Caller, LinkTarget};
use crate::values::{AccountId, Address, Epoch, Letter};
use crate::{Engine, Error, Result};

const UNDO_LIFETIME: Duration = days(7);

pub struct Request {
    pub credentials: Credentials,
    pub new_email: Address,
    pub target: LinkTarget,
}

pub enum Outcome {
    LinkSent,
    BadCredentials,
    AddressTaken,
    /// The account already has this address, verified.
    Unchanged,
}

pub async fn change_address(engine: &Engine, caller: &Caller, request: &Request) -> Result<Outcome> {
    let Some(checked) = check_password(engine, caller, &request.credentials).await? else {
        return Ok(Outcome::BadCredentials);
    };
    Limited::ResendsFromIp.count(engine, caller).await?;
    Limited::AddressChanges(checked.id).count(engine, caller).await?;
    until_settled(|| async {
        let new = &request.new_email;
        let (account, mut mailbox) = tokio::try_join!(read_again(engine, &checked), Mailbox::read(engine, new))?;
        let Some(mut account) = account else { return Ok(Outcome::BadCredentials) };
        let mut draft = Draft::new(engine, caller);
        let other = mailbox.record.holder.clone().filter(|holder| holder.account != account.id);
        if other.is_some() && !caller.is_kept_in_the_dark(engine) {
            draft.refuse(account.id, Action::RequestEmailChange, "email_taken").await;
            return Ok(Outcome::AddressTaken);
        }
        let is_current = account.email.as_ref() == Some(new);
        if is_current && account.is_verified() {
            return Ok(Outcome::Unchanged);
        }
        account.undos.retain(|undo| undo.expires_at > draft.now);
        if let Some(oldest) = account.undos.first().filter(|_| account.undos.len() >= MAX_UNDOS) {
            return Err(Error::limit(Limit::AddressChanges, oldest.expires_at.since(draft.now)));
        }
        mailbox.spend(&draft, Budget::Verification, engine.settings.link_lifetime)?;

        if account.is_verified() {
            draft.audit(account.id, Action::RequestEmailChange);
            if other.is_none() {
                ask_for_proof(&mut draft, &mut account, request).await?;
            } else {
                account.pending = None;
            }
        } else {
            if !is_current {
                // With accounts hidden, asking for a taken address leaves the account with none, as registering does.
                draft.move_unverified(&mut account, other.is_none().then_some(new)).await?;
            }
            if other.is_none() {
                let holder = account.as_holder();
                draft.mail_verification(&Envelope::for_holder(&holder, new), &holder, &request.target).await?;
                mailbox.record.holder = Some(holder);
            }
        }
        if let Some(owner) = &other {
            draft.mail_account_exists(owner, new).await?;
        }
        draft.change.put(&account);
        draft.change.put(&mailbox.record);
        draft.commit().await?;
        Ok(Outcome::LinkSent)
    })
    .await
}

async fn ask_for_proof(draft: &mut Draft<'_>, account: &mut Account, request: &Request) -> Result<()> {
    let new = &request.new_email;
    // Asking again for the same address adds a link. Asking for another ends the earlier ones.
    let epoch =
        account.pending.take().filter(|pending| pending.email == *new).map_or_else(Epoch::generate, |p| p.epoch);
    account.pending = Some(PendingAddress { email: new.clone(), epoch: epoch.clone() });

    let lifetime = draft.engine.settings.link_lifetime;
    let envelope =
        Envelope::for_account(account.id, new, &account.app, draft.caller.mail_language(None, account.language));
    let token =
        draft.issue_link(&envelope, LinkPurpose::ChangeAddress { account: account.id, link_epoch: epoch }, lifetime);
    let letter = Letter::VerifyLink {
        name: account.name.clone().map(Into::into),
        link: draft.verification_link(&request.target, &token, new)?,
        disown_link: None,
        lifetime_seconds: lifetime.as_secs(),
    };
    draft.mail(&envelope, letter, Some(&token), lifetime).await
}

/// The new address's link has been used.
pub(super) async fn complete(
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
        match record.account() {
            // A second click finished between our two reads.
            Some(holder) if holder == id => return Err(Error::Conflict),
            Some(_) => return Ok(AddressTaken),
            None => {}
        }
        let mut draft = Draft::new(engine, caller);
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
        engine.metrics.count(Metric::Verified);
        engine.metrics.time(Metric::TimeToVerify, engine.clock.now().since(link.issued_at));
        Ok(Verified(id))
    })
    .await
}

/// Spends no budget: a thief must not be able to silence it by using the budget up first.
async fn offer_undo(draft: &mut Draft<'_>, account: &mut Account, old: &Address, new: &Address) -> Result<()> {
    let undo = Undo { id: Epoch::generate(), expires_at: draft.now + UNDO_LIFETIME };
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
