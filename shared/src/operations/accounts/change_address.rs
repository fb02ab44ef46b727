//! Changes an account's address: at once if it is unverified, and otherwise when the new address's link is used.

use crate::error::Limit;
use crate::records::{Account, Action, Holder, Link, LinkPurpose, MailSource, PendingAddress};
use crate::table::{Batch, Stored, until_settled};
use crate::transaction::{
    Caller, Credentials, Decision, Draft, Envelope, Identifier, Limited, LinkTarget, MAX_UNDOS, MailKind, MailRequest,
    MailRule, Mailbox, Revealed, check_password, contest_sign_ups, read_address, request_mail, reread_account,
};
use crate::values::{Address, Epoch, Token};
use crate::{Engine, Result};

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
    let moved = credentials_after_move(engine, caller, request).await?;
    let Some(checked) = check_password(engine, caller, moved.as_ref().unwrap_or(&request.credentials)).await? else {
        return Ok(Outcome::BadCredentials);
    };
    let new = &request.new_email;
    if moved.is_some() {
        return Ok(Outcome::LinkSent);
    } else if checked.is_verified() && checked.email.as_ref() == Some(new) {
        return cancel_change(engine, caller, &checked).await;
    }
    let limits = [Limited::ResendsFromIp, Limited::AddressChanges(checked.id, checked.password_epoch.as_str())];
    let mut mail = MailRequest::new(new, MailKind::Link, &limits);
    (mail.source, mail.is_never_braked) = (Some(MailSource::public(&checked.app)), checked.is_verified());
    request_mail(engine, caller, mail, &Changing { request, checked: &checked }).await
}

/// An unverified account moves at once, so a repeated request names it by an address that it has left.
/// If this request is such a repeat, gives the same credentials with the new address.
async fn credentials_after_move(engine: &Engine, caller: &Caller, request: &Request) -> Result<Option<Credentials>> {
    let (Identifier::Email(old), false) = (&request.credentials.identifier, engine.hides_accounts_from(caller)) else {
        return Ok(None);
    };
    let (old, new) = tokio::try_join!(read_address(engine, old), read_address(engine, &request.new_email))?;
    let has_moved =
        old.holder.is_none() && old.last_mail().is_some() && new.holder.as_ref().is_some_and(|it| !it.verified);
    let (identifier, password) = (Identifier::Email(request.new_email.clone()), request.credentials.password.clone());
    Ok(has_moved.then_some(Credentials { identifier, password }))
}

/// A verified account that asks for its own address cancels any change.
async fn cancel_change(engine: &Engine, caller: &Caller, checked: &Account) -> Result<Outcome> {
    until_settled(|| async {
        let Some(mut account) = reread_account(engine, checked).await? else { return Ok(Outcome::BadCredentials) };
        let Some((pending, own)) = account.pending.take().zip(account.email.clone()) else {
            return Ok(Outcome::Unchanged);
        };
        // A canceled change is stored as one to the account's own address, so that a repeat gets the same reply.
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

struct Changing<'a> {
    request: &'a Request,
    /// The account as it was when its password was checked.
    checked: &'a Account,
}

impl MailRule for Changing<'_> {
    type Plan = Stored<Account>;
    type Outcome = Outcome;

    async fn decide(&self, draft: &Draft<'_>, mail: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        let Some(mut account) = reread_account(draft.engine, self.checked).await? else {
            return Ok(Decision::Decline(Outcome::BadCredentials));
        };
        if account.is_verified() && account.email.as_ref() == Some(&self.request.new_email) {
            return Ok(Decision::Decline(Outcome::Unchanged));
        }
        // With too many changes that can still be undone, the request must wait until the oldest expires.
        account.undos.retain(|undo| undo.expires_at > draft.now);
        let oldest = account.undos.first().filter(|_| account.undos.len() >= MAX_UNDOS);
        mail.wait = oldest.map(|oldest| (Limit::AddressChanges, oldest.expires_at.since(draft.now)));
        Ok(Decision::Mail(account))
    }

    fn reveal(&self, holder: Option<&Holder>, account: &Self::Plan) -> Option<Revealed<Outcome>> {
        let audit = Some((account.id, Action::RequestEmailChange, "email_taken"));
        (holder?.account != account.id).then_some(Revealed { outcome: Outcome::AddressTaken, audit })
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, mut account: Self::Plan) -> Result<Outcome> {
        let (request, new) = (self.request, &self.request.new_email);
        // Another account can hold the address here only while accounts are hidden. Otherwise `reveal` has refused.
        let other = mailbox.record.holder.clone().filter(|holder| holder.account != account.id);
        if account.is_verified() {
            draft.audit(account.id, Action::RequestEmailChange);
        } else if account.email.as_ref() != Some(new) {
            // Asking for a taken address leaves the account with none, as registering with one does.
            draft.move_unverified(&mut account, other.is_none().then_some(new)).await?;
        }
        if let Some(owner) = &other {
            account.pending = None;
            draft.mail_account_exists(owner, new).await?;
        } else if account.is_verified() {
            mail_change_link(draft, &mut account, request).await?;
        } else {
            contest_sign_ups(draft.engine, &mut mailbox.record, &request.credentials.password).await?;
            let holder = mailbox.record.holder.insert(account.as_holder());
            let envelope = Envelope { app: draft.caller.mail_app(&holder.app), ..Envelope::for_holder(holder, new) };
            draft.mail_verification(&envelope, holder, &request.target).await?;
        }
        draft.change.put(&account);
        Ok(Outcome::LinkSent)
    }
}

async fn mail_change_link(draft: &mut Draft<'_>, account: &mut Account, request: &Request) -> Result<()> {
    let new = &request.new_email;
    // Asking again for the same address adds a link. Asking for another ends the earlier ones.
    let epoch =
        account.pending.take().filter(|pending| pending.email == *new).map_or_else(Epoch::generate, |p| p.epoch);
    account.pending = Some(PendingAddress { email: new.clone(), epoch: epoch.clone() });

    let (caller, disown) = (draft.caller, Token::generate());
    let (app, language) = (caller.mail_app(&account.app), caller.mail_language(None, account.language));
    let envelope = Envelope::for_account(account.id, new, app, language);
    let purpose = LinkPurpose::ChangeAddress { account: account.id, link_epoch: epoch };
    let (token, link) = draft.new_link(&envelope, purpose, draft.engine.settings.link_lifetime);
    draft.change.create(Link { disown: Some(disown.hash()), ..link });
    draft.mail_link(&envelope, account.name.as_ref(), &request.target, token, disown).await
}
