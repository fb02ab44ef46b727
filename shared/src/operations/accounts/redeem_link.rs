//! Verifies an address with the token from its link.

use std::sync::atomic::{AtomicBool, Ordering};

use super::change_address;
pub use super::redeemed::Outcome;
use crate::metrics::Metric;
use crate::records::{Action, Link, LinkPurpose};
use crate::table::until_settled;
use crate::transaction::Caller;
use crate::transaction::claims::{read_account, read_address};
use crate::transaction::draft::Draft;
use crate::transaction::links::find_link;
use crate::transaction::notice::{Notice, Subject};
use crate::values::{AccountId, Address, Epoch};
use crate::{Engine, Result};

/// For the API that names the address too. None if no account has it and the token was not sent to it.
pub async fn redeem_for_address(
    engine: &Engine,
    caller: &Caller,
    token: &str,
    email: &Address,
) -> Result<Option<Outcome>> {
    let (link, record) = tokio::try_join!(find_link(engine, token), read_address(engine, email))?;
    match (link, &record.holder) {
        (Some(link), _) if link.email == *email => redeem_link(engine, caller, &link).await.map(Some),
        (_, Some(holder)) => {
            refuse(engine, caller, holder.account, &holder.app, email, "invalid_link").await?;
            Ok(Some(Outcome::Invalid))
        }
        (_, None) => Ok(caller.is_kept_in_the_dark(engine).then_some(Outcome::Invalid)),
    }
}

pub async fn redeem_link(engine: &Engine, caller: &Caller, link: &Link) -> Result<Outcome> {
    let (account, outcome) = match &link.purpose {
        LinkPurpose::Verify { account, .. } | LinkPurpose::ChangeAddress { account, .. }
            if link.has_expired(engine.clock.now()) =>
        {
            (*account, Outcome::Expired)
        }
        LinkPurpose::Verify { account, link_epoch, .. } => {
            (*account, verify(engine, caller, link, *account, link_epoch).await?)
        }
        LinkPurpose::ChangeAddress { account, link_epoch } => {
            (*account, change_address::complete(engine, caller, link, *account, link_epoch).await?)
        }
        _ => return Ok(Outcome::Invalid),
    };
    let reason = match outcome {
        Outcome::Verified(_) | Outcome::AlreadyVerified(_) => return Ok(outcome),
        Outcome::Expired => "expired_link",
        Outcome::Invalid => "invalid_link",
        Outcome::AddressTaken => "email_taken",
    };
    refuse(engine, caller, account, link.account_app(), &link.email, reason).await?;
    Ok(outcome)
}

async fn verify(engine: &Engine, caller: &Caller, link: &Link, id: AccountId, link_epoch: &Epoch) -> Result<Outcome> {
    let tried = AtomicBool::new(false);
    until_settled(|| async {
        // The first attempt writes without looking. Only if its conditions fail is there a reason to find out.
        if tried.swap(true, Ordering::Relaxed) {
            match read_account(engine, id).await?.filter(|account| account.link_epoch == *link_epoch) {
                None => return Ok(Outcome::Invalid),
                Some(account) if account.is_verified() => return Ok(Outcome::AlreadyVerified(id)),
                Some(_) => {}
            }
        }
        let mut draft = Draft::new(engine, caller);
        let took = draft.now.since(link.issued_at);
        draft.change.verify_account(id, &link.email, link_epoch, draft.now);
        draft.audit(id, Action::Verify);
        draft
            .notify(Subject::new(link.account_app(), Some(id), &link.email), Notice::Verified { method: "link" })
            .await?;
        draft.commit().await?;
        engine.metrics.count(Metric::Verified);
        engine.metrics.time(Metric::TimeToVerify, took);
        Ok(Outcome::Verified(id))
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
