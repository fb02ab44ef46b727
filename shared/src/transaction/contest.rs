//! Notices that two people want one address. Verifying it then keeps no password that the verifier has not shown.

use super::claims::read_holder;
use crate::records::{AddressRecord, SignUp};
use crate::table::{Change, Stored};
use crate::values::{Address, Password};
use crate::{Engine, Error, Result};

/// Each takes a hash to compare. With more of them, the address counts as contested unseen.
const MOST_SIGN_UPS_COMPARED: usize = 2;

/// Somebody offers `password` for an address that an unverified account may hold. If that contests it, the record is
/// written, and the operation starts over.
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

/// An unverified account with `password` is about to claim an address that others may be signing up with by code.
/// The caller writes the record.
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
