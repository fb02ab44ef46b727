//! Reads a whole table into a form that does not depend on its master secret.

use std::collections::HashSet;

use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};

use crate::records::{
    Account, AddressRecord, Alias, Erasure, FORMAT_VERSION, Key, Kind, MailJob, SigningKey, UsernameClaim, WebhookJob,
};
use crate::table::RawItem;
use crate::values::Sealed;
use crate::{Engine, Error, Result};

/// One record of a backup. It holds secrets, and so has no `Debug`.
#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub(super) item: RawItem,
    /// The plain text of what the item had sealed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) opened: Option<String>,
}

pub enum Found {
    Whole(Entry),
    /// Its sealed value does not open. `rest` is what can be kept without that: an account, less its password.
    Unreadable {
        key: Key,
        reason: String,
        rest: Option<Entry>,
    },
}

impl Entry {
    /// Refuses what a restore would stop at, half done.
    pub fn check(&self) -> Result<()> {
        let key = self.item.key();
        match self.item.version().filter(|_| !key.pk.is_empty() && !key.sk.is_empty()) {
            Some(version) if version <= FORMAT_VERSION.into() => self
                .read()
                .map_err(|cause| Error::internal(&format!("{key} is damaged, or needs a later Mailproof"), cause)),
            Some(version) => Err(Error::Internal(format!("{key} has format {version}, which needs a later Mailproof"))),
            None => Err(Error::Internal(format!("the item {key} is not a Mailproof record"))),
        }
    }

    /// A restore looks into these kinds, and writes the others unread.
    fn read(&self) -> Result<()> {
        let mut item = self.item.clone();
        if self.opened.is_some() {
            item.set_sealed(Sealed(String::new()));
        }
        match item.kind() {
            Some(Kind::Account) => item.read::<Account>().map(drop),
            Some(Kind::Address) => item.read::<AddressRecord>().map(drop),
            Some(Kind::Alias) => item.read::<Alias>().map(drop),
            Some(Kind::Erasure) => item.read::<Erasure>().map(drop),
            Some(Kind::Mail) => item.read::<MailJob>().map(drop),
            Some(Kind::SigningKey) => item.read::<SigningKey>().map(drop),
            Some(Kind::Username) => item.read::<UsernameClaim>().map(drop),
            Some(Kind::Webhook) => item.read::<WebhookJob>().map(drop),
            _ => Ok(()),
        }
    }
}

/// Hands over every record that is worth restoring, whatever its kind.
pub async fn read_all<E: From<Error>>(
    engine: &Engine,
    mut take: impl AsyncFnMut(Found) -> Result<(), E>,
) -> Result<(), E> {
    let (mut items, mut lost_keys) = (engine.table.every_item(), HashSet::new());
    while let Some(mut item) = items.try_next().await? {
        match item.kind() {
            // These say what one stack is doing, and would be untrue of another.
            Some(Kind::Quota | Kind::ConsoleSession | Kind::Restore) => continue,
            // It is sealed, and good for seconds only.
            Some(Kind::SignIn) => item.remove("previous"),
            // A restored mail is never sent, so its links and codes need not be in the backup.
            Some(Kind::Mail) => item.remove("sealed"),
            _ => {}
        }
        item.remove("leased_at");
        let (key, sealed) = (item.key(), item.take_sealed());
        let mut entry = Entry { item, opened: sealed.as_ref().map(|_| String::new()) };
        entry.check()?;
        let opened = match &sealed {
            Some(sealed) => open(engine, &key, sealed, &mut lost_keys).await?.map(Some),
            None => Ok(None),
        };
        take(match opened {
            Ok(opened) => Found::Whole(Entry { opened, ..entry }),
            Err(reason) => {
                entry.opened = None;
                entry.item.remove("password");
                Found::Unreadable { key, reason, rest: (entry.item.kind() == Some(Kind::Account)).then_some(entry) }
            }
        })
        .await?;
    }
    Ok(())
}

/// The outer error is Secrets Manager's. The inner one says why the value will never open.
async fn open(
    engine: &Engine,
    record: &Key,
    sealed: &Sealed,
    lost_keys: &mut HashSet<String>,
) -> Result<Result<String, String>> {
    let id = sealed.key_id();
    // Each search for an unknown key takes a second.
    let key = if lost_keys.contains(id) { None } else { engine.keys.find(id).await? };
    let Some(key) = key else {
        lost_keys.insert(id.to_owned());
        return Ok(Err(format!("it is sealed with key {id}, which is neither the current nor the previous secret")));
    };
    let bytes = key.open(&record.to_string(), sealed).map_err(|error| error.to_string());
    Ok(bytes.and_then(|bytes| String::from_utf8(bytes).map_err(|_| "its sealed value is not text".to_owned())))
}
