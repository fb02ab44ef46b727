//! Reads of the table itself, all strongly consistent.

use serde::de::DeserializeOwned;

use super::Table;
use super::item::{Item, Stored, attribute, decode, key_item, key_of, text};
use crate::Result;
use crate::error::Access;
use crate::records::{Key, Kind, Record};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    OldestFirst,
    NewestFirst,
}

/// A page can be empty and still not be the last.
pub struct Page<T> {
    pub records: Vec<Stored<T>>,
    pub next: Option<Key>,
}

impl<T: DeserializeOwned> Page<T> {
    pub(super) fn of(items: Option<Vec<Item>>, last_key: Option<Item>) -> Result<Self> {
        let records = items.unwrap_or_default().into_iter().map(decode).collect::<Result<_>>()?;
        Ok(Self { records, next: last_key.as_ref().map(key_of) })
    }
}

impl Table {
    pub async fn get<T: Record>(&self, key: Key) -> Result<Option<Stored<T>>> {
        self.get_item(&key, T::KIND).await?.map(decode).transpose()
    }

    /// Not generic, so that the SDK's large future is compiled once.
    async fn get_item(&self, key: &Key, kind: Kind) -> Result<Option<Item>> {
        self.call(Access::Read, Some(kind), || async {
            let request =
                self.client.get_item().table_name(&self.name).set_key(Some(key_item(key))).consistent_read(true);
            Ok(request.send().await?.item)
        })
        .await
    }

    /// The items of one partition whose sort keys begin with `prefix`, read as `T`.
    pub async fn page<T: DeserializeOwned>(
        &self,
        partition: &str,
        prefix: &str,
        order: Order,
        size: i32,
        after: Option<&Key>,
    ) -> Result<Page<T>> {
        let request = self.client.query().table_name(&self.name).expression_attribute_values(":pk", text(partition));
        let request = match prefix {
            "" => request.key_condition_expression("pk = :pk"),
            _ => request
                .key_condition_expression("pk = :pk AND begins_with(sk, :prefix)")
                .expression_attribute_values(":prefix", text(prefix)),
        };
        let request = request
            .consistent_read(true)
            .scan_index_forward(order == Order::OldestFirst)
            .limit(size)
            .set_exclusive_start_key(after.map(key_item));
        let reply = self.call(Access::Read, None, || async { Ok(request.clone().send().await?) }).await?;
        Page::of(reply.items, reply.last_evaluated_key)
    }

    /// Every item of one partition, read as `T`.
    pub async fn partition<T: DeserializeOwned>(&self, partition: &str) -> Result<Vec<Stored<T>>> {
        self.prefixed(partition, "").await
    }

    /// Those of them whose sort keys begin with `prefix`.
    pub(crate) async fn prefixed<T: DeserializeOwned>(&self, partition: &str, prefix: &str) -> Result<Vec<Stored<T>>> {
        let (mut records, mut after) = (Vec::new(), None);
        loop {
            let page = self.page(partition, prefix, Order::OldestFirst, 1000, after.as_ref()).await?;
            records.extend(page.records);
            after = page.next;
            if after.is_none() {
                return Ok(records);
            }
        }
    }

    /// For the operator's commands only. No function's role may scan.
    pub async fn scan<T: Record>(&self, after: Option<&Key>) -> Result<Page<T>> {
        let request = self
            .client
            .scan()
            .table_name(&self.name)
            .consistent_read(true)
            .filter_expression("#kind = :kind")
            .expression_attribute_names("#kind", "kind")
            .expression_attribute_values(":kind", attribute(T::KIND)?)
            .set_exclusive_start_key(after.map(key_item));
        let reply = self.call(Access::Read, Some(T::KIND), || async { Ok(request.clone().send().await?) }).await?;
        Page::of(reply.items, reply.last_evaluated_key)
    }
}
