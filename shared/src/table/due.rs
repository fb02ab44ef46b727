//! Finds work through the sparse index. The index lags, so whoever takes a key from here reads or
//! conditions on the item itself before acting.

use aws_sdk_dynamodb::operation::query::builders::QueryFluentBuilder;
use aws_sdk_dynamodb::types::Select;
use futures_util::future::try_join_all;
use futures_util::{StreamExt, TryStreamExt, stream};

use super::Table;
use super::item::{Item, key_item, key_of, number, number_of, text};
use super::shards::{shard_name, shards, shards_of_lane};
use crate::Result;
use crate::clock::Timestamp;
use crate::error::Access;
use crate::records::{Key, Lane, Queue};

pub(super) const INDEX: &str = "due";

#[derive(Debug, Clone)]
pub struct Due {
    pub key: Key,
    pub at: Timestamp,
}

/// A walk through one queue, up to a time. Each step takes the oldest entries of every shard.
pub struct DueCursor {
    range: (Timestamp, Timestamp),
    /// The shards that have more, each with the last entry that was read from it.
    shards: Vec<(String, Option<Due>)>,
}

impl DueCursor {
    pub fn new(queue: Queue, until: Timestamp) -> Self {
        Self::between(queue, Timestamp::default(), until)
    }

    pub(crate) fn between(queue: Queue, from: Timestamp, until: Timestamp) -> Self {
        Self {
            range: (from, until),
            shards: (0..shards(queue)).map(|shard| (shard_name(queue, shard), None)).collect(),
        }
    }

    pub(crate) fn of_lane(lane: Lane, until: Timestamp) -> Self {
        let shards = shards_of_lane(lane).map(|shard| (shard_name(lane.row().1, shard), None));
        Self { range: (Timestamp::default(), until), shards: shards.collect() }
    }

    pub fn is_finished(&self) -> bool {
        self.shards.is_empty()
    }
}

impl Table {
    /// Up to `per_shard` more entries from each shard, oldest first.
    pub async fn next_due(&self, cursor: &mut DueCursor, per_shard: i32) -> Result<Vec<Due>> {
        let range = cursor.range;
        let pages =
            cursor.shards.clone().into_iter().map(|(shard, after)| self.shard_page(shard, after, range, per_shard));
        // Each call under way needs a connection of its own.
        let pages: Vec<_> = stream::iter(pages.collect::<Vec<_>>()).buffered(4).try_collect().await?;
        let mut entries = Vec::new();
        cursor.shards.clear();
        for (shard, page, last) in pages {
            entries.extend(page);
            if last.is_some() {
                cursor.shards.push((shard, last));
            }
        }
        entries.sort_by_key(|entry| entry.at);
        Ok(entries)
    }

    /// How many entries a new cursor has before it. DynamoDB counts them, so none is sent to us.
    pub(crate) async fn count_due(&self, cursor: DueCursor) -> Result<i64> {
        let counts: Vec<_> = cursor.shards.iter().map(|(shard, _)| self.count_shard(shard, cursor.range)).collect();
        Ok(try_join_all(counts).await?.into_iter().sum())
    }

    async fn count_shard(&self, shard: &str, range: (Timestamp, Timestamp)) -> Result<i64> {
        let (mut count, mut start) = (0, None);
        loop {
            let request = self.query_shard(shard, range).select(Select::Count).set_exclusive_start_key(start);
            let reply = self.call(Access::Read, None, || async { Ok(request.clone().send().await?) }).await?;
            (count, start) = (count + i64::from(reply.count), reply.last_evaluated_key);
            if start.is_none() {
                return Ok(count);
            }
        }
    }

    fn query_shard(&self, shard: &str, (from, until): (Timestamp, Timestamp)) -> QueryFluentBuilder {
        self.client
            .query()
            .table_name(&self.name)
            .index_name(INDEX)
            .key_condition_expression("due_shard = :shard AND due_at BETWEEN :from AND :until")
            .expression_attribute_values(":from", number(from.millis()))
            .expression_attribute_values(":shard", text(shard))
            .expression_attribute_values(":until", number(until.millis()))
    }

    async fn shard_page(
        &self,
        shard: String,
        after: Option<Due>,
        range: (Timestamp, Timestamp),
        size: i32,
    ) -> Result<(String, Vec<Due>, Option<Due>)> {
        let start = after.map(|due| {
            let mut item = key_item(&due.key);
            item.extend([("due_shard".to_owned(), text(&shard)), ("due_at".to_owned(), number(due.at.millis()))]);
            item
        });
        let request = self.query_shard(&shard, range).limit(size).set_exclusive_start_key(start);
        let reply = self.call(Access::Read, None, || async { Ok(request.clone().send().await?) }).await?;
        Ok((shard, reply.items().iter().map(due_of).collect(), reply.last_evaluated_key().map(due_of)))
    }
}

fn due_of(item: &Item) -> Due {
    Due { key: key_of(item), at: Timestamp::from_millis(number_of(item, "due_at").unwrap_or_default()) }
}
