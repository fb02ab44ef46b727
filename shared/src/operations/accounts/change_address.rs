//! Asks for another address. An unverified account moves at once, and any other when the new one is proved.

use crate::error::{Limit, Refusal};
use crate::records::{Account, Action, Budget, Link, LinkPurpose, PendingAddress};
use crate::table::until_settled;
use crate::transaction::claims::read_address;
use crate::transaction::contest::contest_sign_ups;
use crate::transaction::counting::{count_all, refund_all};
use crate::transaction::credentials::{Credentials, check_password, read_again};
use crate::transaction::draft::Draft;
use crate::transaction::limits::{Limited, MAX_UNDOS};
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::transaction::{Caller, Identifier, LinkTarget};
use crate::values::{Address, Epoch, Token};
use crate::{Engine, Error, Result};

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
    /// The same, and a change to another has been canceled.
    Canceled,
}

pub async fn change_address(engine: &Engine, caller: &Caller, request: &Request) -> Result<Outcome> {
    let moved = moved_already(engine, caller, request).await?;
    let Some(checked) = check_password(engine, caller, moved.as_ref().unwrap_or(&request.credentials)).await? else {
        return Ok(Outcome::BadCredentials);
    };
    let (new, lifetime) = (&request.new_email, engine.settings.link_lifetime);
    if moved.is_some() {
        return Ok(Outcome::LinkSent);
    } else if checked.is_verified() && checked.email.as_ref() == Some(new) {
        return keep_address(engine, caller, &checked).await;
    }
    let limits = [Limited::ResendsFromIp, Limited::AddressChanges(checked.id, checked.password_epoch.as_str())];
    let counted = match count_all(engine, caller, &limits).await {
        Ok(counted) => counted,
        Err(error) => {
            return Mailbox::read(engine, new).await?.heed(Err(error), engine, Budget::Verification, lifetime);
        }
    };
    let outcome = ask(engine, caller, request, &checked).await;
    if let Err(Error::Refused(Refusal::Limit { .. })) = outcome {
        refund_all(engine, &counted).await;
    }
    outcome
}

/// An unverified account moves at once, so a repeated request names it by an address that it has left.
/// Gives the credentials that name it now.
async fn moved_already(engine: &Engine, caller: &Caller, request: &Request) -> Result<Option<Credentials>> {
    let (Identifier::Email(old), false) = (&request.credentials.identifier, caller.is_kept_in_the_dark(engine)) else {
        return Ok(None);
    };
    let (old, new) = tokio::try_join!(read_address(engine, old), read_address(engine, &request.new_email))?;
    let has_moved =
        old.holder.is_none() && old.last_mail().is_some() && new.holder.as_ref().is_some_and(|it| !it.verified);
    let (identifier, password) = (Identifier::Email(request.new_email.clone()), request.credentials.password.clone());
    Ok(has_moved.then_some(Credentials { identifier, password }))
}

/// A verified account that asks for its own address cancels any change.
async fn keep_address(engine: &Engine, caller: &Caller, checked: &Account) -> Result<Outcome> {
    until_settled(|| async {
        let Some(mut account) = read_again(engine, checked).await? else { return Ok(Outcome::BadCredentials) };
        let Some((pending, own)) = account.pending.take().zip(account.email.clone()) else {
            return Ok(Outcome::Unchanged);
        };
        if pending.email != own {
            let mut draft = Draft::new(engine, caller);
            account.pending = Some(PendingAddress { email: own, epoch: Epoch::generate() });
            draft.change.put(&account);
            draft.audit(account.id, Action::CancelEmailChange);
            draft.commit().await?;
        }
        Ok(Outcome::Canceled)
    })
    .await
}

async fn ask(engine: &Engine, caller: &Caller, request: &Request, checked: &Account) -> Result<Outcome> {
    let (new, lifetime) = (&request.new_email, engine.settings.link_lifetime);
    until_settled(|| async {
        let (account, mut mailbox) = tokio::try_join!(read_again(engine, checked), Mailbox::read(engine, new))?;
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
            let full = Error::limit(Limit::AddressChanges, oldest.expires_at.since(draft.now));
            return mailbox.heed(Err(full), engine, Budget::Verification, lifetime);
        }
        mailbox.spend(&mut draft, Budget::Verification, lifetime)?;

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
                contest_sign_ups(engine, &mut mailbox.record, &request.credentials.password).await?;
                let envelope = Envelope { app: caller.mail_app(&holder.app), ..Envelope::for_holder(&holder, new) };
                draft.mail_verification(&envelope, &holder, &request.target).await?;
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

    let (caller, disown) = (draft.caller, Token::generate());
    let envelope = Envelope::for_account(
        account.id,
        new,
        caller.mail_app(&account.app),
        caller.mail_language(None, account.language),
    );
    let purpose = LinkPurpose::ChangeAddress { account: account.id, link_epoch: epoch };
    let (token, link) = draft.new_link(&envelope, purpose, draft.engine.settings.link_lifetime);
    draft.change.create(Link { disown: Some(disown.hash()), ..link });
    draft.mail_link(&envelope, account.name.as_ref(), &request.target, token, disown).await
}
