//! Marks an address as contested when people sign up with it using different passwords. One of them is a stranger, so
//! verifying the address then removes the account's password, unless the person who verifies types it.

use super::claims::read_holder;
use crate::records::{AddressRecord, SignUp};
use crate::table::{Change, Stored};
use crate::values::{Address, Password};
use crate::{Engine, Error, Result};

/// Each comparison costs a password hash. With more pending sign-ups, the address is contested without comparing.
const MOST_SIGN_UPS_COMPARED: usize = 2;

/// Marks the address as contested if an unverified account holds it with a password other than `password`. It then
/// writes the record and returns a conflict, so that the operation starts over.
pub async fn contest_holder(
    engine: &Engine,
    address: &Address,
    record: &mut Stored<AddressRecord>,
    password: &Password,
) -> Result<()> {
    if record.contested || record.holder.as_ref().is_none_or(|holder| holder.verified) {
        return Ok(());
    }
    let held = read_holder(engine, address, record).await?.and_then(|account| account.into_inner().password);
    if held.is_none() || password.matches(held.as_ref()).await? {
        return Ok(());
    }
    record.contested = true;
    engine.table.commit(Change::new().with(record)).await.and(Err(Error::Conflict))
}

/// Marks the address as contested if a pending sign-up by code has a password other than `password`, which is that
/// of an unverified account about to take the address. The caller writes the record.
pub async fn contest_sign_ups(engine: &Engine, record: &mut AddressRecord, password: &Password) -> Result<()> {
    let now = engine.clock.now();
    let pending: Vec<_> =
        record.sign_ups.iter().filter(|listed| listed.expires_at > now).map(|listed| listed.id).collect();
    record.contested |= pending.len() > MOST_SIGN_UPS_COMPARED;
    for id in pending {
        if !record.contested
            && let Some(sign_up) = engine.table.get::<SignUp>(SignUp::key(id)).await?
        {
            record.contested = !password.matches(Some(&sign_up.password)).await?;
        }
    }
    Ok(())
}
