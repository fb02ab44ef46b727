//! Password reset by mail, which also proves the address.

use tokio::sync::OnceCell;

use super::proved::{Proof, may_belong_to_stranger};
use crate::records::{Account, Action, Link, LinkPurpose};
pub use crate::released::reset_password::*;
use crate::table::{Batch, until_settled};
use crate::transaction::{
    Caller, Decision, Draft, Envelope, Limited, MailKind, MailRequest, MailRule, Mailbox, RESET_LIFETIME, confirm_all,
    count_all, find_holder, read_address, read_holder, refund_all, request_mail,
};
use crate::values::{AccountId, Address, Language, Letter, Password};
use crate::{Engine, Error, Result};

/// Mails a reset link if the address has an account. The request counts against the address's mail limit either way,
/// so that neither the reply nor the limit tells whether it has one.
pub async fn forgot_password(
    engine: &Engine,
    caller: &Caller,
    email: &Address,
    language: Option<Language>,
) -> Result<()> {
    let mail = MailRequest::new(email, MailKind::Reset, &[Limited::ResetsFromIp]);
    request_mail(engine, caller, mail, &ResetMail { email, language }).await
}

struct ResetMail<'a> {
    email: &'a Address,
    language: Option<Language>,
}

impl MailRule for ResetMail<'_> {
    type Plan = ();
    type Outcome = ();

    async fn decide(&self, _: &Draft<'_>, _: &mut MailRequest<'_>, _: Batch) -> Result<Decision<Self>> {
        Ok(Decision::Mail(()))
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, (): ()) -> Result<()> {
        let holder = read_holder(draft.engine, self.email, &mailbox.record).await?.filter(|_| mailbox.has_room);
        let Some(account) = holder else { return Ok(()) };
        let Account { id, name, app, language, link_epoch, password_epoch, .. } = account.into_inner();
        let language = draft.caller.mail_language(self.language, language);
        let envelope = Envelope::for_account(id, self.email, draft.caller.mail_app(&app), language);
        let purpose = LinkPurpose::ResetPassword { account: id, link_epoch, password_epoch };
        let token = draft.issue_link(&envelope, purpose, RESET_LIFETIME);
        let letter = Letter::ResetPassword {
            name: name.map(Into::into),
            link: draft.caller.service()?.link("reset-password", &[("token", token.expose())]),
            lifetime_seconds: RESET_LIFETIME.as_secs(),
        };
        draft.audit(id, Action::ForgotPassword);
        draft.mail(&envelope, letter, Some(&token), RESET_LIFETIME).await
    }
}

/// Which account a new password would open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Prospect {
    SameAccount,
    /// A stranger may have used the old account, so a new one is made unless the person says that it is theirs.
    NewAccount,
}

/// None if the link sets no password now. It changes nothing.
pub async fn would_reset(engine: &Engine, link: &Link) -> Result<Option<Prospect>> {
    Ok(find_holder(engine, &link.email).await?.and_then(|holder| prospect_of(engine, link, &holder)))
}

/// Gives the account that the address and password now open, or None if the link does not work. With `keeps_account`,
/// the person says that an account which was used without verifying is their own.
pub async fn reset_keeping(
    engine: &Engine,
    caller: &Caller,
    link: &Link,
    password: &Password,
    keeps_account: bool,
) -> Result<Option<AccountId>> {
    let hash = OnceCell::new();
    until_settled(|| async {
        let mut record = read_address(engine, &link.email).await?;
        let Some(holder) = read_holder(engine, &link.email, &record).await? else { return Ok(None) };
        if prospect_of(engine, link, &holder).is_none() {
            return Ok(is_repeat(engine, caller, link, &holder, password).await?.then_some(holder.id));
        }
        let hash = hash.get_or_try_init(|| password.hash()).await?;

        let mut draft = Draft::new(engine, caller);
        let Link { email, app, language, issued_at, .. } = link;
        let proof = Proof { email, app, language: *language, method: "reset", mailed_at: *issued_at, keeps_account };
        let mut account = proof.account(&mut draft, Some(holder), &mut record).await?;
        account.recover(&link.hash, Some(hash.clone()), draft.now);
        draft.save(&account, &mut record);
        draft.audit(account.id, Action::ResetPassword);
        draft.commit().await.map(|()| Some(account.id))
    })
    .await
}

/// A reset gives the account a new password epoch, which is what makes the link and its siblings single use.
/// An undo link clears the password, and for an hour afterwards it also works as a reset link.
fn prospect_of(engine: &Engine, link: &Link, holder: &Account) -> Option<Prospect> {
    let works = match &link.purpose {
        LinkPurpose::ResetPassword { account, link_epoch, password_epoch } => {
            !link.has_expired(engine.clock.now())
                && (*account, link_epoch, password_epoch) == (holder.id, &holder.link_epoch, &holder.password_epoch)
        }
        _ => was_just_used(engine, link, holder) && holder.password.is_none(),
    };
    works.then_some(if may_belong_to_stranger(holder) { Prospect::NewAccount } else { Prospect::SameAccount })
}

fn was_just_used(engine: &Engine, link: &Link, holder: &Account) -> bool {
    holder.recent_recovery(engine.clock.now()).is_some_and(|recovery| recovery.link == link.hash)
}

/// Whether this link has just set this very password. A wrong one counts against the wrong-password limit.
async fn is_repeat(
    engine: &Engine,
    caller: &Caller,
    link: &Link,
    holder: &Account,
    password: &Password,
) -> Result<bool> {
    if !was_just_used(engine, link, holder) {
        return Ok(false);
    }
    let limit = [Limited::WrongPasswords(holder.id, holder.password_epoch.as_str())];
    let counted = match count_all(engine, caller, &limit).await {
        Err(Error::Refused(_)) => return Ok(false),
        counted => counted?,
    };
    let is_same = password.matches(holder.password.as_ref()).await?;
    match is_same {
        true => refund_all(engine, &counted).await,
        false => confirm_all(engine, &counted).await,
    }
    Ok(is_same)
}
