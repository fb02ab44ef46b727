//! Password reset by mail, which also proves the address.

use std::time::Duration;

use tokio::sync::OnceCell;

use crate::clock::HOUR;
use crate::metrics::Metric;
use crate::records::{Account, Action, Budget, Link, LinkPurpose, Source};
use crate::table::{Stored, until_settled};
use crate::transaction::Caller;
use crate::transaction::claims::{Release, find_holder, read_address, read_holder};
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::Limited;
use crate::transaction::links::find_link;
use crate::transaction::mail::{Envelope, Mailbox};
use crate::transaction::notice::Notice;
use crate::values::{AccountId, Address, Language, Letter, Password};
use crate::{Engine, Result};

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
    until_settled(|| async {
        let ((), mut mailbox) = tokio::try_join!(ip_limit.pass(), Mailbox::read(engine, email))?;
        let mut draft = Draft::new(engine, caller);
        mailbox.spend(&draft, Budget::Reset, LINK_LIFETIME)?;
        draft.change.put(&mailbox.record);
        if let Some(account) = read_holder(engine, email, &mailbox.record).await? {
            let envelope = Envelope::for_account(
                account.id,
                email,
                &account.app,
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

/// The reset link behind `token`, if it would work now. It changes nothing.
pub async fn find_reset_link(engine: &Engine, token: &str) -> Result<Option<Link>> {
    let Some(link) = find_link(engine, token).await? else { return Ok(None) };
    let holder = find_holder(engine, &link.email).await?;
    Ok(holder.is_some_and(|account| resets(engine, &link, &account)).then_some(link))
}

/// Gives the account that the address and password now open, or None if the link does not work.
pub async fn reset_password(
    engine: &Engine,
    caller: &Caller,
    link: &Link,
    password: &Password,
) -> Result<Option<AccountId>> {
    let hash = OnceCell::new();
    until_settled(|| async {
        let mut record = read_address(engine, &link.email).await?;
        let holder = read_holder(engine, &link.email, &record).await?;
        let Some(holder) = holder.filter(|account| resets(engine, link, account)) else { return Ok(None) };
        let hash = hash.get_or_try_init(|| password.hash()).await?;
        let mut draft = Draft::new(engine, caller);

        // What somebody made while signed in without proof of the address is not the mailbox owner's to have.
        let (mut account, release) = if holder.ever_signed_in && !holder.is_verified() {
            let mut fresh =
                Account::new(AccountId::generate(), Source::SelfRegistered, &holder.app, link.language, draft.now);
            fresh.email = Some(link.email.clone());
            let release = draft.release(holder, &mut record).await?;
            draft.notify((&fresh).into(), Notice::Registered { verified: true }).await?;
            (Stored::new(fresh), release)
        } else {
            (holder, Release::Kept)
        };
        let newly_verified = !account.is_verified();
        if newly_verified {
            account.mark_verified(draft.now);
            draft.notify((&*account).into(), Notice::Verified { method: "reset" }).await?;
        }
        account.password = Some(hash.clone());
        account.end_access();
        draft.save(&account, &mut record);
        draft.audit(account.id, Action::ResetPassword);
        draft.commit().await?;
        release.finish(engine).await;
        engine.metrics.add(Metric::Verified, newly_verified.into());
        Ok(Some(account.id))
    })
    .await
}

/// A reset gives the account a new password epoch, which is what makes the link and its siblings single use.
fn resets(engine: &Engine, link: &Link, holder: &Account) -> bool {
    !link.has_expired(engine.clock.now())
        && matches!(&link.purpose, LinkPurpose::ResetPassword { account, link_epoch, password_epoch }
            if *account == holder.id && *link_epoch == holder.link_epoch && *password_epoch == holder.password_epoch)
}
