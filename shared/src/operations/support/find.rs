//! Finds whom a search means. Every look-up goes by a key, and none scans.

use std::collections::BTreeSet;

use crate::records::{Account, AddressRecord, Alias, Key, UsernameClaim, Verification};
use crate::table::{Order, Stored};
use crate::transaction::{find_holder, read_account, read_verification};
use crate::values::{AccountId, Address, TokenHash, Username, VerificationId};
use crate::{Engine, Result};

const MOST_NAMESAKES: i32 = 10;

#[derive(Default)]
pub(super) struct Found {
    pub email: Option<Address>,
    pub account: Option<Account>,
    /// The one that was asked for by its id.
    pub verification: Option<Stored<Verification>>,
    /// Further accounts that the same text names.
    pub others: Vec<AccountId>,
}

/// From `ver_…` or Twilio's `VE…`, whatever its app.
pub fn verification_id(text: &str) -> Option<VerificationId> {
    let digits = text.strip_prefix("ver_").or(text.strip_prefix("VE"))?.to_ascii_lowercase();
    VerificationId::split_off(&digits).filter(|(_, rest)| rest.is_empty()).map(|(id, _)| id)
}

pub(super) async fn find(engine: &Engine, text: &str) -> Result<Found> {
    let text = text.trim();
    let verification = match verification_id(text) {
        Some(id) => read_verification(engine, &id).await?,
        None => None,
    };
    // What is copied from a mail's header, or from a sentence.
    let bare =
        text.trim_end_matches(['>', '.', ',', ';']).rsplit('<').next().unwrap_or(text).trim_start_matches("mailto:");
    let email = verification.as_ref().map(|it| it.email.clone()).or(Address::parse_from_query(bare).ok());
    let mut accounts = Vec::new();
    if let Some(email) = &email {
        accounts.extend(find_holder(engine, email).await?.map(|holder| holder.into_inner()));
    }
    for id in named(engine, text).await? {
        let account = read_account(engine, id).await?.map(|account| account.into_inner());
        accounts.extend(account.filter(|_| accounts.iter().all(|known| known.id != id)));
    }
    let mut accounts = accounts.into_iter().peekable();
    let account = accounts.next_if(|first| email.is_none() || first.email == email);
    Ok(Found {
        email: email.or(account.as_ref().and_then(|account| account.email.clone())),
        account,
        verification,
        others: accounts.map(|other| other.id).collect(),
    })
}

/// The accounts that may have `text` as their id, their username or their `accountId`.
async fn named(engine: &Engine, text: &str) -> Result<Vec<AccountId>> {
    let mut ids = Vec::from_iter(AccountId::parse(text));
    if let Ok(username) = Username::parse(text) {
        ids.extend(engine.table.get::<UsernameClaim>(UsernameClaim::key(&username)).await?.map(|claim| claim.account));
    }
    let partition = Alias::partition(&TokenHash::of(text));
    let aliases = engine.table.page::<Alias>(&partition, "", Order::OldestFirst, MOST_NAMESAKES, None).await?;
    ids.extend(aliases.records.iter().map(|alias| alias.account));
    Ok(ids)
}

/// People tell support their right address, after signing up with a slip in its domain. This tries the usual slips.
pub(super) async fn misspelling_of(engine: &Engine, email: &Address) -> Result<Option<Address>> {
    let (local, domain) = email.as_str().split_once('@').unwrap_or_default();
    let slips = (0..domain.len().min(24)).flat_map(|at| {
        let (before, (letter, after)) = (&domain[..at], domain[at..].split_at(1));
        let (next, rest) = after.split_at(after.len().min(1));
        [
            format!("{before}{after}"),
            format!("{before}{letter}{letter}{after}"),
            format!("{before}{next}{letter}{rest}"),
        ]
    });
    let slips = slips.chain([".con", ".vom", ".xom", ".cim"].map(|ending| domain.replace(".com", ending)));
    let mut slips: BTreeSet<Address> =
        slips.filter_map(|slip| Address::parse(&format!("{local}@{slip}")).ok()).collect();
    slips.remove(email);
    if slips.is_empty() {
        return Ok(None);
    }
    let mut batch = engine.table.get_batch(&slips.iter().map(AddressRecord::key).collect::<Vec<_>>()).await?;
    for slip in slips {
        if let Some(record) = batch.take::<AddressRecord>(&AddressRecord::key(&slip))?
            && was_mailed(engine, &record).await?
        {
            return Ok(Some(slip));
        }
    }
    Ok(None)
}

/// A decoy leaves a trace too, but mails nothing.
async fn was_mailed(engine: &Engine, record: &AddressRecord) -> Result<bool> {
    for (partition, _) in record.traces() {
        let Some(id) = Key::new(partition, "").verification() else { return Ok(true) };
        if read_verification(engine, &id).await?.is_some_and(|it| !it.terms().is_decoy) {
            return Ok(true);
        }
    }
    Ok(record.last_mail().is_some())
}
