//! Verifies an address with the token from its link.

use std::slice;
use std::sync::atomic::{AtomicBool, Ordering};

use super::complete_change::complete;
pub use super::redeemed::Outcome;

use crate::records::{Account, Action, Link, LinkPurpose, Source};
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, Notice, Subject, find_link, read_account, read_address, read_claim};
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

/// For the API that names the address too. None if no account has it and the token was not sent to it.
pub async fn redeem_for_address(
    engine: &Engine,
    caller: &Caller,
    token: &str,
    email: &Address,
) -> Result<Option<Outcome>> {
    Ok(redeem_for_any(engine, caller, token, slice::from_ref(email)).await?.map(|redeemed| redeemed.outcome))
}

/// The same for an address that has several [readings](Address::readings).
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
            refuse(engine, caller, holder.account, &holder.app, email, "invalid_link").await?;
            Ok(Some(Outcome::Invalid.into()))
        }
        (_, None) => Ok(engine.hides_accounts_from(caller).then(|| Outcome::Invalid.into())),
    }
}

pub async fn redeem_link(engine: &Engine, caller: &Caller, link: &Link) -> Result<Outcome> {
    Ok(redeem(engine, caller, link, None).await?.map_or(Outcome::Invalid, |redeemed| redeemed.outcome))
}

/// If the address is contested, the account ends with `password` or with none. None if `password` is neither the
/// account's own nor fit to be a new one, and nothing has changed.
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
            (*account, Some(complete(engine, caller, link, *account, link_epoch).await?.into()))
        }
        _ => return Ok(Some(Outcome::Invalid.into())),
    };
    let reason = match redeemed.as_ref().map(|redeemed: &Redeemed| redeemed.outcome) {
        None | Some(Outcome::Verified(_) | Outcome::AlreadyVerified(_)) => return Ok(redeemed),
        Some(Outcome::Expired) => "expired_link",
        Some(Outcome::Invalid) => "invalid_link",
        Some(Outcome::AddressTaken) => "email_taken",
    };
    refuse(engine, caller, account, link.account_app(), &link.email, reason).await?;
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
    let tried = AtomicBool::new(false);
    let lacks_password = |account: &Account| account.password.is_none() && account.source == Source::SelfRegistered;
    until_settled(|| async {
        let mut draft = Draft::new(engine, caller);
        let mut needs_reset = false;
        // The first attempt writes without looking. Only if its conditions fail is there a reason to find out.
        if tried.swap(true, Ordering::Relaxed) {
            let account = read_account(engine, id).await?.filter(|account| account.link_epoch == *link_epoch);
            let Some(mut account) = account else { return Ok(Some(Outcome::Invalid.into())) };
            if account.is_verified() {
                return Ok(Some(Redeemed {
                    outcome: Outcome::AlreadyVerified(id),
                    needs_reset: lacks_password(&account),
                }));
            }
            let mut record = read_claim(engine, &account).await?.ok_or(Error::Conflict)?;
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
        draft
            .notify(Subject::new(link.account_app(), Some(id), &link.email), Notice::Verified { method: "link" })
            .await?;
        draft.commit().await?;

        Ok(Some(Redeemed { outcome: Outcome::Verified(id), needs_reset }))
    })
    .await
}

async fn refuse(
    engine: &Engine,
    caller: &Caller,
    id: AccountId,
    app: &str,
    email: &Address,
    reason: &str,
) -> Result<()> {
    let mut draft = Draft::new(engine, caller);
    draft.notify(Subject::new(app, Some(id), email), Notice::VerificationFailed { reason }).await?;
    draft.refuse(id, Action::Verify, reason).await;
    Ok(())
}
