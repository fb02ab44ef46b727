//! Reads and writes items of any kind, as they are. For the operator's backup and restore only.

use aws_sdk_dynamodb::types::{PutRequest, WriteRequest};
use futures_util::future::try_join_all;
use futures_util::{Stream, TryStreamExt, stream};
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;

use super::Table;
use super::commit::BATCH_SIZE;
use super::item::{Item, Stored, decode, encode, key_of, number_of, text, text_of};
use crate::error::Access;
use crate::records::{Key, Kind, Record};
use crate::values::{Sealed, random_hex};
use crate::{Error, Result};

/// Serialized, it is DynamoDB's own JSON, which keeps every attribute's type.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "serde_dynamo::Item", into = "serde_dynamo::Item")]
pub(crate) struct RawItem(Item);

impl From<serde_dynamo::Item> for RawItem {
    fn from(item: serde_dynamo::Item) -> Self {
        Self(item.into())
    }
}

impl From<RawItem> for serde_dynamo::Item {
    fn from(item: RawItem) -> Self {
        item.0.into()
    }
}

impl RawItem {
    pub fn of(record: &impl Record) -> Result<Self> {
        encode(record, &Default::default(), &random_hex::<12>()).map(Self)
    }

    pub fn read<T: Record>(&self) -> Result<Stored<T>> {
        decode(self.0.clone())
    }

    pub fn key(&self) -> Key {
        key_of(&self.0)
    }

    /// None for a kind that a later release has added.
    pub fn kind(&self) -> Option<Kind> {
        serde_dynamo::from_attribute_value(self.0.get("kind")?.clone()).ok()
    }

    pub fn version(&self) -> Option<u64> {
        number_of(&self.0, "v")
    }

    pub fn remove(&mut self, attribute: &str) {
        self.0.remove(attribute);
    }

    pub fn take_sealed(&mut self) -> Option<Sealed> {
        let sealed = Sealed(text_of(&self.0, "sealed")?.to_owned());
        self.remove("sealed");
        Some(sealed)
    }

    pub fn set_sealed(&mut self, sealed: Sealed) {
        self.0.insert("sealed".to_owned(), text(sealed.0));
    }
}

impl Table {
    /// Every item, a page in memory at a time. Each page is consistent, and the whole is no snapshot.
    pub(crate) fn every_item(&self) -> impl Stream<Item = Result<RawItem>> + Unpin {
        let pages = stream::try_unfold(Some(None), move |start: Option<Option<Item>>| async move {
            let Some(start) = start else { return Ok(None) };
            let scan = self.client.scan().table_name(&self.name).consistent_read(true).set_exclusive_start_key(start);
            let reply = self.call(Access::Read, None, || async { Ok(scan.clone().send().await?) }).await?;
            let items = reply.items.unwrap_or_default().into_iter().map(|item| Ok(RawItem(item)));
            Ok::<_, Error>(Some((stream::iter(items), reply.last_evaluated_key.map(Some))))
        });
        Box::pin(pages.try_flatten())
    }

    /// Writes without conditions and not atomically, with all of the batches under way at once.
    pub(crate) async fn put_all(&self, items: &[RawItem]) -> Result<()> {
        try_join_all(items.chunks(BATCH_SIZE).map(|batch| self.put_batch(batch))).await.map(drop)
    }

    /// A new table throttles a bulk load, so this goes on for as long as anything gets through.
    async fn put_batch(&self, items: &[RawItem]) -> Result<()> {
        let request = |item: &RawItem| {
            let put = PutRequest::builder().set_item(Some(item.0.clone())).build();
            put.map(|put| WriteRequest::builder().put_request(put).build())
                .map_err(|cause| Error::internal("building a batch", cause))
        };
        let mut remaining = Mutex::new(items.iter().map(request).collect::<Result<Vec<_>>>()?);
        loop {
            let before = remaining.get_mut().len();
            let written = self.write_batch(&remaining).await;
            if written.is_ok() || remaining.get_mut().len() == before {
                return written;
            }
        }
    }
}
