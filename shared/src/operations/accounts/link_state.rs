//! What a verification link would do, so that its page can say so before the button is pressed.

use crate::records::{Link, LinkPurpose};
use crate::transaction::{read_account, read_address};
use crate::{Engine, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkState {
    Ready,
    /// Somebody has tried to register the address with another password.
    Contested,
    AlreadyVerified,
    /// The link has expired, and a resend would give a working one.
    Expired,
    AddressTaken,
    Invalid,
}

pub async fn state_of(engine: &Engine, link: &Link) -> Result<LinkState> {
    let has_expired = link.has_expired(engine.clock.now());
    Ok(match &link.purpose {
        LinkPurpose::Verify { account, link_epoch, .. } => {
            let record = read_address(engine, &link.email).await?;
            match record.holder.as_ref().filter(|holder| holder.account == *account) {
                Some(holder) if has_expired && !holder.verified => LinkState::Expired,
                Some(holder) if holder.link_epoch != *link_epoch => LinkState::Invalid,
                Some(holder) if holder.verified => LinkState::AlreadyVerified,
                Some(_) if record.contested => LinkState::Contested,
                Some(_) => LinkState::Ready,
                None => LinkState::Invalid,
            }
        }
        LinkPurpose::ChangeAddress { account, link_epoch } => {
            let (account, record) =
                tokio::try_join!(read_account(engine, *account), read_address(engine, &link.email))?;
            let pending = account.as_ref().and_then(|account| account.pending.as_ref());
            match &account {
                Some(account) if account.link_epoch == *link_epoch => LinkState::AlreadyVerified,
                // Not `Expired`, whose page offers a resend: asking for a change again needs the password.
                _ if has_expired || pending.is_none_or(|pending| pending.epoch != *link_epoch) => LinkState::Invalid,
                _ if record.holder.as_ref().is_some_and(|holder| holder.verified) => LinkState::AddressTaken,
                _ => LinkState::Ready,
            }
        }
        _ => LinkState::Invalid,
    })
}
