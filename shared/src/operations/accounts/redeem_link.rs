//! Verifies an address with the token from its link.

use std::sync::atomic::{AtomicBool, Ordering};

use super::complete_change::complete_change;
pub use super::redeemed::Outcome;

use crate::records::{Account, Action, Link, LinkPurpose, Source};
pub use crate::released::redeem_link::*;
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, Notice, Subject, find_link, read_account, read_address, read_own_address};
use crate::values::{AccountId, Address, Epoch, Password};
use crate::{Engine, Error, Result};

pub struct Redeemed {
    pub outcome: Outcome,
    /// The address is verified, and the account has been left with no password.
    pub needs_reset: bool,
}

impl From<Outcome> for Redeemed {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, needs_reset: false }
    }
}

/// For the API that sends the address with the token. `readings` are the addresses that its text
/// [may stand for](Address::readings). None if no account has the address and the token was not sent to it.
pub async fn redeem_for_any(
    engine: &Engine,
    caller: &Caller,
    token: &str,
    readings: &[Address],
) -> Result<Option<Redeemed>> {
    let Some(email) = readings.first() else { return Ok(None) };
    let (link, record) = tokio::try_join!(find_link(engine, token), read_address(engine, email))?;
    match (link, &record.holder) {
        (Some(link), _) if readings.contains(&link.email) => redeem(engine, caller, &link, None).await,
        (_, Some(holder)) => {
            record_refusal(Draft::new(engine, caller), holder.account, &holder.app, email, "invalid_link").await?;
            Ok(Some(Outcome::Invalid.into()))
        }
        (_, None) => Ok(engine.hides_accounts_from(caller).then(|| Outcome::Invalid.into())),
    }
}

/// `password` matters only for a contested address. The account then ends up with it, or with no password if it is
/// None. Gives None, and changes nothing, if `password` is not the account's and does not meet the password policy.
pub async fn redeem(engine: &Engine, caller: &Caller, link: &Link, password: Option<&str>) -> Result<Option<Redeemed>> {
    let (account, redeemed) = match &link.purpose {
        LinkPurpose::Verify { account, .. } | LinkPurpose::ChangeAddress { account, .. }
            if link.has_expired(engine.clock.now()) =>
        {
            (*account, Some(Outcome::Expired.into()))
        }
        LinkPurpose::Verify { account, link_epoch, .. } => {
            (*account, verify(engine, caller, link, *account, link_epoch, password).await?)
        }
        LinkPurpose::ChangeAddress { account, link_epoch } => {
            (*account, Some(complete_change(engine, caller, link, *account, link_epoch).await?.into()))
        }
        _ => return Ok(Some(Outcome::Invalid.into())),
    };
    let reason = match redeemed.as_ref().map(|redeemed: &Redeemed| redeemed.outcome) {
        None | Some(Outcome::Verified(_) | Outcome::AlreadyVerified(_)) => return Ok(redeemed),
        Some(Outcome::Expired) => "expired_link",
        Some(Outcome::Invalid) => "invalid_link",
        Some(Outcome::AddressTaken) => "email_taken",
    };
    record_refusal(Draft::new(engine, caller), account, link.account_app(), &link.email, reason).await?;
    Ok(redeemed)
}

async fn verify(
    engine: &Engine,
    caller: &Caller,
    link: &Link,
    id: AccountId,
    link_epoch: &Epoch,
    password: Option<&str>,
) -> Result<Option<Redeemed>> {
    let is_retry = AtomicBool::new(false);
    let lacks_password = |account: &Account| account.password.is_none() && account.source == Source::SelfRegistered;
    until_settled(|| async {
        let mut draft = Draft::new(engine, caller);
        let mut needs_reset = false;
        // The first attempt is a conditional write with no read. Only if that fails is the account read, to see why.
        if is_retry.swap(true, Ordering::Relaxed) {
            let account = read_account(engine, id).await?.filter(|account| account.link_epoch == *link_epoch);
            let Some(mut account) = account else { return Ok(Some(Outcome::Invalid.into())) };
            if account.is_verified() {
                let needs_reset = lacks_password(&account);
                return Ok(Some(Redeemed { outcome: Outcome::AlreadyVerified(id), needs_reset }));
            }
            let mut record = read_own_address(engine, &account).await?.ok_or(Error::Conflict)?;
            match password.filter(|_| record.contested) {
                Some(typed) if Password::offered(typed).matches(account.password.as_ref()).await? => {
                    account.mark_verified(draft.now)
                }
                Some(typed) => {
                    let Ok(chosen) = engine.settings.password_policy.parse(typed) else { return Ok(None) };
                    draft.verify_without_password(&mut account, &record);
                    account.password = Some(chosen.hash().await?);
                }
                None => draft.verify_without_password(&mut account, &record),
            }
            needs_reset = lacks_password(&account);
            draft.save(&account, &mut record);
        } else {
            draft.change.verify_account(id, &link.email, link_epoch, draft.now);
        }
        draft.verifies = Some((link.account_app().to_owned(), link.issued_at));
        draft.audit(id, Action::Verify);
        let subject = Subject::new(link.account_app(), Some(id), &link.email);
        draft.notify(subject, Notice::Verified { method: "link" }).await?;
        draft.commit().await?;
        Ok(Some(Redeemed { outcome: Outcome::Verified(id), needs_reset }))
    })
    .await
}

/// Tells the app's webhooks and the account's audit trail that a link did not work.
async fn record_refusal(mut draft: Draft<'_>, id: AccountId, app: &str, email: &Address, reason: &str) -> Result<()> {
    draft.notify(Subject::new(app, Some(id), email), Notice::VerificationFailed { reason }).await?;
    draft.refuse(id, Action::Verify, reason).await;
    Ok(())
}
