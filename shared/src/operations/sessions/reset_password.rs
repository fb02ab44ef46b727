//! Password reset by mail, which also proves the address.

use std::time::Duration;

use tokio::sync::OnceCell;

use crate::clock::HOUR;

use super::proved::{Proof, may_be_a_strangers};
use crate::records::{Account, Action, Budget, Link, LinkPurpose};
use crate::table::until_settled;
use crate::transaction::Caller;
use crate::transaction::claims::{find_holder, read_address, read_holder};
use crate::transaction::counting::{confirm_all, count_all, refund_all};
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::Limited;
use crate::transaction::links::find_link;
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::values::{AccountId, Address, Language, Letter, Password};
use crate::{Engine, Error, Result};

const LINK_LIFETIME: Duration = HOUR;

/// Mails a reset link if the address has an account. The budget is spent either way,
/// so that neither the reply nor the limit tells which.
pub async fn forgot_password(
    engine: &Engine,
    caller: &Caller,
    email: &Address,
    language: Option<Language>,
) -> Result<()> {
    let ip_limit = IpLimit::new(engine, caller, Limited::ResetsFromIp);
    ip_limit
        .settle(|| async {
            let (passed, mailbox) = tokio::join!(ip_limit.pass(), Mailbox::read(engine, email));
            let mut mailbox = mailbox?;
            mailbox.heed(passed, engine, Budget::Reset, LINK_LIFETIME)?;
            let mut draft = Draft::new(engine, caller);
            mailbox.spend(&mut draft, Budget::Reset, LINK_LIFETIME)?;
            draft.change.put(&mailbox.record);
            if let Some(account) = read_holder(engine, email, &mailbox.record).await?
                && mailbox.spend_quietly(&mut draft)
            {
                let envelope = Envelope::for_account(
                    account.id,
                    email,
                    caller.mail_app(&account.app),
                    caller.mail_language(language, account.language),
                );
                let purpose = LinkPurpose::ResetPassword {
                    account: account.id,
                    link_epoch: account.link_epoch.clone(),
                    password_epoch: account.password_epoch.clone(),
                };
                let token = draft.issue_link(&envelope, purpose, LINK_LIFETIME);
                let letter = Letter::ResetPassword {
                    name: account.name.clone().map(Into::into),
                    link: caller.service()?.link("reset-password", &[("token", token.expose())]),
                    lifetime_seconds: LINK_LIFETIME.as_secs(),
                };
                draft.mail(&envelope, letter, Some(&token), LINK_LIFETIME).await?;
                draft.audit(account.id, Action::ForgotPassword);
            }
            draft.commit().await
        })
        .await
}

/// Which account a new password would open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Prospect {
    SameAccount,
    /// Unless the person says that the old one is theirs.
    NewAccount,
}

/// None if the link sets no password now. It changes nothing.
pub async fn would_reset(engine: &Engine, link: &Link) -> Result<Option<Prospect>> {
    Ok(find_holder(engine, &link.email).await?.and_then(|holder| prospect(engine, link, &holder)))
}

/// The reset link behind `token`, if it would work now. It changes nothing.
pub async fn find_reset_link(engine: &Engine, token: &str) -> Result<Option<Link>> {
    let Some(link) = find_link(engine, token).await? else { return Ok(None) };
    Ok(would_reset(engine, &link).await?.map(|_| link))
}

/// Gives the account that the address and password now open, or None if the link does not work.
pub async fn reset_password(
    engine: &Engine,
    caller: &Caller,
    link: &Link,
    password: &Password,
) -> Result<Option<AccountId>> {
    reset_keeping(engine, caller, link, password, false).await
}

/// The same. With `keeps_account`, the person says that an account which was used without verifying is their own.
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
        if prospect(engine, link, &holder).is_none() {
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
        draft.commit().await?;

        Ok(Some(account.id))
    })
    .await
}

/// A reset gives the account a new password epoch, which is what makes the link and its siblings single use.
/// An undo link sets the password that it has just cleared.
fn prospect(engine: &Engine, link: &Link, holder: &Account) -> Option<Prospect> {
    let works = match &link.purpose {
        LinkPurpose::ResetPassword { account, link_epoch, password_epoch } => {
            !link.has_expired(engine.clock.now())
                && (*account, link_epoch, password_epoch) == (holder.id, &holder.link_epoch, &holder.password_epoch)
        }
        _ => was_just_used(engine, link, holder) && holder.password.is_none(),
    };
    works.then_some(if may_be_a_strangers(holder) { Prospect::NewAccount } else { Prospect::SameAccount })
}

fn was_just_used(engine: &Engine, link: &Link, holder: &Account) -> bool {
    holder.fresh_recovery(engine.clock.now()).is_some_and(|recovery| recovery.link == link.hash)
}

/// Whether this link has just set this very password. The answer tests a guess, so it is counted like one.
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
    if is_same {
        refund_all(engine, &counted).await
    } else {
        confirm_all(engine, &counted).await
    }
    Ok(is_same)
}
