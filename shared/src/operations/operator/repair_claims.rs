//! Makes the claims on addresses, usernames and `accountId`s agree with the accounts again.
//!
//! A backup reads a live table over some time, so it can have an account from before a change and its claim from
//! after. The account counts. Only where two accounts have one address or username does the claim decide.

use std::hash::{BuildHasher, RandomState};

use futures_util::TryStreamExt;
use serde_json::{Value, json};

use crate::records::{Account, AddressRecord, Alias, Erasure, Key, Kind, Record, UsernameClaim};
use crate::table::{Change, RawItem, Stored, until_settled};
use crate::transaction::{read_account, read_address};
use crate::values::{AccountId, Epoch};
use crate::{Engine, Result};

const BUCKETS: u64 = 1 << 18;

/// Gives what accounts had to give up, in words.
pub(super) async fn repair_claims(engine: &Engine) -> Result<Vec<String>> {
    // A claim and its account's word for it cancel each other out, so one scan shows where to look, in fixed memory.
    let (hasher, mut sums) = (RandomState::new(), vec![0_u64; BUCKETS as usize]);
    let bucket = |key: &Key| (hasher.hash_one(key) % BUCKETS) as usize;
    let mut items = engine.table.every_item();
    while let Some(item) = items.try_next().await? {
        for (key, holder) in claims_in(&item)? {
            let (sum, hash) = (&mut sums[bucket(&key)], hasher.hash_one((&key, holder.to_string())));
            *sum = if key == item.key() { sum.wrapping_sub(hash) } else { sum.wrapping_add(hash) };
        }
        // Cleanup would sweep an account that was read just before its erasure, and leave its claims.
        if item.kind() == Some(Kind::Erasure) && read_account(engine, item.read::<Erasure>()?.account).await?.is_some()
        {
            engine.table.delete_all(&[item.key()]).await?;
        }
    }
    let mut losses = Vec::new();
    if sums.iter().any(|sum| *sum != 0) {
        let mut items = engine.table.every_item();
        while let Some(item) = items.try_next().await? {
            if claims_in(&item)?.iter().any(|(key, _)| sums[bucket(key)] != 0) {
                losses.extend(until_settled(|| repair(engine, &item)).await?);
            }
        }
    }
    Ok(losses)
}

/// The claims that an item is, or that it needs: each one's key, and who holds it.
fn claims_in(item: &RawItem) -> Result<Vec<(Key, Value)>> {
    let holder = match item.kind() {
        Some(Kind::Account) => return Ok(claims_of(&*item.read()?)),
        Some(Kind::Address) => item.read::<AddressRecord>()?.holder.as_ref().map(|holder| json!(holder)),
        Some(Kind::Username) => Some(json!(item.read::<UsernameClaim>()?.account)),
        Some(Kind::Alias) => Some(json!(item.read::<Alias>()?.account)),
        _ => None,
    };
    Ok(holder.map(|holder| (item.key(), holder)).into_iter().collect())
}

fn claims_of(account: &Account) -> Vec<(Key, Value)> {
    let address = account.email.as_ref().map(|email| (AddressRecord::key(email), json!(account.as_holder())));
    let names = [account.username.as_ref().map(UsernameClaim::key), Alias::of(account).map(|alias| alias.item_key())];
    names.into_iter().flatten().map(|key| (key, json!(account.id))).chain(address).collect()
}

/// Whether there is such an account, and it needs the claim at `key`.
async fn needs(engine: &Engine, id: Option<AccountId>, key: &Key) -> Result<bool> {
    let Some(id) = id else { return Ok(false) };
    let account = read_account(engine, id).await?;
    Ok(account.is_some_and(|account| claims_of(&account).iter().any(|(own, _)| own == key)))
}

/// Reads the item again, as repairing another may have changed it.
async fn repair(engine: &Engine, item: &RawItem) -> Result<Vec<String>> {
    let (table, key, mut change, mut losses) = (&engine.table, item.key(), Change::new(), Vec::new());
    match item.kind() {
        Some(Kind::Account) => {
            if let Some(account) = table.get(key).await? {
                losses = take_claims(engine, account, &mut change).await?;
            }
        }
        Some(Kind::Address) => {
            if let Some(mut record) = table.get::<AddressRecord>(key.clone()).await?
                && !needs(engine, record.account(), &key).await?
            {
                record.vacate();
                change.put(&record);
            }
        }
        Some(Kind::Username) => free(engine, key, |claim: &UsernameClaim| claim.account, &mut change).await?,
        _ => free(engine, key, |alias: &Alias| alias.account, &mut change).await?,
    }
    table.commit(change).await.map(|()| losses)
}

async fn free<T: Record>(engine: &Engine, key: Key, holder: fn(&T) -> AccountId, change: &mut Change) -> Result<()> {
    if let Some(claim) = engine.table.get::<T>(key.clone()).await?
        && !needs(engine, Some(holder(&claim)), &key).await?
    {
        change.delete(&claim);
    }
    Ok(())
}

async fn take_claims(engine: &Engine, mut account: Stored<Account>, change: &mut Change) -> Result<Vec<String>> {
    let (id, mut losses) = (account.id, Vec::new());
    let rival = |holder: Option<AccountId>| holder.filter(|holder| *holder != id);
    if let Some(email) = account.email.clone() {
        let mut record = read_address(engine, &email).await?;
        if needs(engine, rival(record.account()), &record.item_key()).await? {
            (account.email, account.verified_at, account.link_epoch) = (None, None, Epoch::generate());
            losses.push(format!("account {id} has no address now, as another account holds {}", email.as_str()));
        } else {
            record.holder = Some(account.as_holder());
            record.contested &= !account.is_verified();
            change.put(&record);
        }
    }
    if let Some(username) = account.username.clone() {
        let key = UsernameClaim::key(&username);
        let claim = engine.table.get::<UsernameClaim>(key.clone()).await?;
        if needs(engine, rival(claim.as_ref().map(|claim| claim.account)), &key).await? {
            account.username = None;
            losses.push(format!("account {id} has no username now, as another account holds {}", username.folded()));
        } else {
            change.put(&Stored::replacing(claim, UsernameClaim { username, account: id }));
        }
    }
    if let Some(alias) = Alias::of(&account) {
        change.put(&Stored::replacing(engine.table.get(alias.item_key()).await?, alias));
    }
    change.put(&account);
    Ok(losses)
}
