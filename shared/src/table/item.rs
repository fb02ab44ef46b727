//! Records as DynamoDB items.

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};

use aws_sdk_dynamodb::types::AttributeValue;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Table;
use super::shards::shard_of;
use crate::clock::Timestamp;
use crate::records::{Added, FORMAT_VERSION, Key, Record};
use crate::{Error, Result};

pub(super) type Item = HashMap<String, AttributeValue>;

/// A record, and the revision at which it was read. Writing it back succeeds only if the item is still
/// at that revision, or for a new record, still absent.
#[derive(Clone)]
pub struct Stored<T> {
    record: T,
    pub(super) revision: Option<String>,
    pub(crate) added: Box<Added>,
}

impl<T> Stored<T> {
    pub fn new(record: T) -> Self {
        Self { record, revision: None, added: Box::default() }
    }

    /// `record`, to be written over `earlier` if there is one.
    pub(crate) fn replacing(earlier: Option<Self>, record: T) -> Self {
        Self { revision: earlier.and_then(|earlier| earlier.revision), ..Self::new(record) }
    }

    pub fn into_inner(self) -> T {
        self.record
    }
}

impl<T> Deref for Stored<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.record
    }
}

impl<T> DerefMut for Stored<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.record
    }
}

pub(super) fn text(value: impl Into<String>) -> AttributeValue {
    AttributeValue::S(value.into())
}

pub(super) fn number(value: impl Into<u64>) -> AttributeValue {
    AttributeValue::N(value.into().to_string())
}

pub(super) fn attribute(value: impl Serialize) -> Result<AttributeValue> {
    serde_dynamo::to_attribute_value(value).map_err(|cause| Error::internal("encoding a value", cause))
}

pub(super) fn text_of<'a>(item: &'a Item, name: &str) -> Option<&'a str> {
    item.get(name)?.as_s().ok().map(String::as_str)
}

pub(super) fn number_of(item: &Item, name: &str) -> Option<u64> {
    item.get(name)?.as_n().ok()?.parse().ok()
}

pub(super) fn key_item(key: &Key) -> Item {
    Item::from([("pk".to_owned(), text(&key.pk)), ("sk".to_owned(), text(&key.sk))])
}

pub(super) fn key_of(item: &Item) -> Key {
    Key::new(text_of(item, "pk").unwrap_or_default(), text_of(item, "sk").unwrap_or_default())
}

pub(super) fn encode<T: Record>(record: &T, added: &Added, revision: &str) -> Result<Item> {
    let mut item: Item = serde_dynamo::to_item(record).map_err(|cause| Error::internal("encoding a record", cause))?;
    // An absent attribute costs nothing, and conditions can test for it.
    item.retain(|_, value| !value.is_null());
    let key = record.item_key();
    item.extend(key_item(&key));
    item.insert("kind".to_owned(), attribute(T::KIND)?);
    item.insert("v".to_owned(), number(FORMAT_VERSION));
    item.insert("rev".to_owned(), text(revision));
    let fields = attribute(added)?;
    if fields.as_m().is_ok_and(|fields| !fields.is_empty()) {
        item.insert("added".to_owned(), fields);
    }
    if let Some(at) = added.delivered_at {
        item.insert("delivered_at".to_owned(), number(at.millis()));
    }
    if let Some(at) = record.reclaim_at() {
        item.insert(Table::TTL_ATTRIBUTE.to_owned(), number(at.seconds() + 1));
    }
    if let Some((queue, at)) = record.due() {
        item.insert("due_shard".to_owned(), text(shard_of(queue, &key)));
        item.insert("due_at".to_owned(), number(at.millis()));
    }
    Ok(item)
}

pub(super) fn decode<T: DeserializeOwned>(mut item: Item) -> Result<Stored<T>> {
    let kind = text_of(&item, "kind").unwrap_or("unknown").to_owned();
    match number_of(&item, "v") {
        Some(version) if version == u64::from(FORMAT_VERSION) => {}
        version => {
            let known = format!("this release reads version {FORMAT_VERSION}");
            return Err(Error::Internal(format!("a stored {kind} has format version {version:?}, and {known}")));
        }
    }
    let revision = text_of(&item, "rev").map(str::to_owned);
    let unreadable = |cause| Error::internal(&format!("reading a stored {kind}"), cause);
    let added = item.remove("added").map(serde_dynamo::from_attribute_value).transpose().map_err(unreadable)?;
    let mut added: Box<Added> = added.unwrap_or_default();
    added.delivered_at = number_of(&item, "delivered_at").map(Timestamp::from_millis);
    Ok(Stored { record: serde_dynamo::from_item(item).map_err(unreadable)?, revision, added })
}
