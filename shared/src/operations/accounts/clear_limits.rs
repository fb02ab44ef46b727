//! Lets an admin give back what strangers or neighbours have used up.

use crate::records::{Account, Action, AddressRecord, Inbox, Key, Record};
use crate::table::until_settled;
use crate::transaction::{COUNTERS, Caller, Draft, ip_partition, read_address, read_holder};
use crate::values::{AccountId, Address, ClientIp};
use crate::{Engine, Result};

/// The address's mails, its inbox's, its wrong codes, and the wrong passwords and changes of address of its account.
pub async fn clear_address(engine: &Engine, caller: &Caller, email: &Address) -> Result<()> {
    let holder = until_settled(|| async {
        let mut record = read_address(engine, email).await?;
        let holder = read_holder(engine, email, &record).await?;
        let mut draft = Draft::new(engine, caller);
        record.restore_budgets();
        draft.change.put(&record);
        holder.iter().for_each(|holder| draft.audit(holder.id, Action::ClearLimits));
        draft.commit().await.map(|()| holder)
    })
    .await?;
    delete_prefixed(engine, &Inbox::of(email, None).item_key().pk, "").await?;
    let username = holder.as_ref().and_then(|holder| holder.username.as_ref()).map(|username| username.folded());
    let stand_ins = username.iter().map(String::as_str).chain([email.as_str()]).map(AccountId::stand_in);
    let accounts: Vec<String> = stand_ins.chain(holder.map(|holder| holder.id)).map(Account::partition).collect();
    for partition in accounts.iter().chain([&AddressRecord::key(email).pk]) {
        delete_prefixed(engine, partition, COUNTERS).await?;
    }
    Ok(())
}

pub async fn clear_ip(engine: &Engine, caller: &Caller, ip: ClientIp) -> Result<()> {
    tracing::info!(%ip, admin = caller.admin, "an admin clears an IP address's limits");
    delete_prefixed(engine, &ip_partition(&ip.network()), COUNTERS).await
}

async fn delete_prefixed(engine: &Engine, partition: &str, prefix: &str) -> Result<()> {
    let keys = engine.table.prefixed::<Key>(partition, prefix).await?;
    engine.table.delete_all(&keys.into_iter().map(|key| key.into_inner()).collect::<Vec<_>>()).await
}
