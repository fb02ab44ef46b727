//! Reads several items with one call, and so over one connection. Each read is strongly consistent.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::KeysAndAttributes;

use super::Table;
use super::item::{Item, Stored, decode, key_item, key_of};
use super::retry::Fault;
use crate::error::Access;
use crate::records::{Key, Record};
use crate::{Error, Result};

/// The items that were found.
pub(crate) struct Batch(pub(super) HashMap<Key, Item>);

impl Batch {
    /// `key` is one of those that were asked for.
    pub fn take<T: Record>(&mut self, key: &Key) -> Result<Option<Stored<T>>> {
        self.0.remove(key).map(decode).transpose()
    }
}

impl Table {
    /// Any number of keys, no two alike, with one call for each hundred.
    pub(crate) async fn get_many(&self, keys: &[Key]) -> Result<Batch> {
        let mut items = HashMap::new();
        for keys in keys.chunks(100) {
            items.extend(self.get_batch(keys).await?.0);
        }
        Ok(Batch(items))
    }

    /// Up to 100 keys, no two alike.
    pub(crate) async fn get_batch(&self, keys: &[Key]) -> Result<Batch> {
        self.get_batch_sparing(keys, None).await
    }

    /// The same, except that the key `spared` counts as not found if DynamoDB leaves it unread.
    pub(crate) async fn get_batch_sparing(&self, keys: &[Key], spared: Option<&Key>) -> Result<Batch> {
        let wanted = KeysAndAttributes::builder().set_keys(Some(keys.iter().map(key_item).collect()));
        let wanted =
            wanted.consistent_read(true).build().map_err(|cause| Error::internal("building a batch", cause))?;
        self.call(Access::Read, None, || async {
            let reply = self.client.batch_get_item().request_items(&self.name, wanted.clone()).send().await?;
            // A key that was left unread must not pass for one that is free. Batches are small, so all is read again.
            let mut unread = reply.unprocessed_keys.iter().flatten().flat_map(|(_, unread)| &unread.keys);
            if unread.any(|key| Some(&key_of(key)) != spared) {
                return Err(Fault::passing("a part of the batch was throttled"));
            }
            let items = reply.responses.into_iter().flatten().flat_map(|(_, items)| items);
            Ok(Batch(items.map(|item| (key_of(&item), item)).collect()))
        })
        .await
    }
}
