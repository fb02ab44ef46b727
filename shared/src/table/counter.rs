//! Counters that allow so many events in a window that opens with the first of them.
//!
//! An open window is added to outside transactions, where contention would cancel real work. If DynamoDB
//! cannot be reached the count fails, and with it the request: limits fail closed.

use std::time::Duration;

use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::AttributeValue;

use super::change::{Effect, Write};
use super::item::{Item, attribute, number, number_of, text, text_of};
use super::update::Updated;
use super::{Batch, Change, Table, until_settled};
use crate::clock::Timestamp;
use crate::records::{FORMAT_VERSION, Key, Kind};
use crate::values::random_hex;
use crate::{Error, Result};

/// Up to this limit, which is above every default, a counter lists the ids of its events and so knows any
/// repeat. Beyond it the list would make each write dear: a repeat is then known only if no other event came between.
const MOST_IDS_LISTED: u32 = 256;

const OPEN_WINDOW: &str = "SET ends_at = :ends, #ttl = :ttl, opener = :me, latest = :me, \
                           latest_at = :now, hits = :one, hit_ids = :ids REMOVE misses";

/// A guess that was counted longer ago than this has been judged, or its request has died.
const JUDGED_WITHIN: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Counter {
    pub key: Key,
    pub allowed: u32,
    pub window: Duration,
}

/// One event for a counter. Its id lets every later write for it see that it is counted already.
pub(crate) struct Hit {
    counter: Counter,
    id: String,
    /// Other requests have this id too, and the first of them counts for all.
    is_shared: bool,
}

/// One event that was counted.
pub struct Counted {
    key: Key,
    receipt: Receipt,
    ends_at: u64,
    /// How many more its window had room for.
    pub(crate) left: u32,
}

/// How a refund finds its event.
enum Receipt {
    Listed(String),
    Window,
    /// An earlier request had counted it.
    None,
}

/// The window has no room for so much longer.
pub(crate) struct Full {
    pub wait: Duration,
    /// Some of its events have been neither refunded nor confirmed, and may yet be.
    pub is_unsettled: bool,
}

pub(crate) type Count = Result<Counted, Full>;

impl Counter {
    pub(crate) fn hit(self) -> Hit {
        Hit { counter: self, id: random_hex::<8>(), is_shared: false }
    }

    /// All events with this id count as one.
    pub(crate) fn shared_hit(self, id: String) -> Hit {
        Hit { counter: self, id, is_shared: true }
    }
}

impl Counted {
    /// What [`Table::refund_listed`] needs. None if the counter is too large to list its events.
    pub(crate) fn listing(&self) -> Option<(Key, String)> {
        if let Receipt::Listed(id) = &self.receipt { Some((self.key.clone(), id.clone())) } else { None }
    }
}

impl Hit {
    /// [`Counted::listing`] for an event that is not counted yet.
    pub fn listing(&self) -> Option<(Key, String)> {
        self.lists_ids().then(|| (self.counter.key.clone(), self.id.clone()))
    }

    pub fn key(&self) -> &Key {
        &self.counter.key
    }

    /// How much longer the window in `batch` has no room for this event. Nothing is counted.
    pub fn wait_in(&self, batch: &Batch, now: Timestamp) -> Option<Duration> {
        let item = batch.0.get(self.key()).filter(|item| self.room_in(item) == 0)?;
        Some(window_end(item).since(now)).filter(|wait| !wait.is_zero())
    }

    /// How many guesses the window in `batch` has seen judged wrong, and when it counted the latest.
    pub fn misses_in(&self, batch: &Batch) -> Option<(u64, Timestamp)> {
        let item = batch.0.get(self.key())?;
        Some((number_of(item, "misses")?, Timestamp::from_millis(number_of(item, "latest_at")?)))
    }

    fn room_in(&self, item: &Item) -> u32 {
        let hits = number_of(item, "hits").unwrap_or_default();
        self.counter.allowed.saturating_sub(hits.try_into().unwrap_or(u32::MAX))
    }

    fn lists_ids(&self) -> bool {
        self.counter.allowed <= MOST_IDS_LISTED
    }

    fn ids(&self) -> AttributeValue {
        AttributeValue::Ss(vec![self.id.clone()])
    }

    /// What every write for this event refers to.
    fn values(&self, now: Timestamp) -> Vec<(&'static str, AttributeValue)> {
        let ends_at = now + self.counter.window;
        vec![
            (":me", text(&self.id)),
            (":one", number(1_u32)),
            (":now", number(now.millis())),
            (":ends", number(ends_at.millis())),
            (":ttl", number(ends_at.seconds() + 1)),
        ]
    }

    fn counted_in(&self, updated: &Updated) -> Option<Counted> {
        let item = updated.item();
        let is_listed = matches!(item.get("hit_ids"), Some(AttributeValue::Ss(ids)) if ids.contains(&self.id));
        let is_named = ["opener", "latest"].iter().any(|name| text_of(item, name) == Some(&self.id));
        let receipt = match self.lists_ids() {
            _ if self.is_shared && matches!(updated, Updated::No(_)) => Receipt::None,
            true => Receipt::Listed(self.id.clone()),
            false => Receipt::Window,
        };
        let (key, ends_at) = (self.counter.key.clone(), window_end(item).millis());
        (is_listed || is_named).then(|| Counted { key, receipt, ends_at, left: self.room_in(item) })
    }

    /// What the update that adds to an open window came to. None if it met an ended one.
    fn count_from(&self, added: &Updated, now: Timestamp) -> Option<Count> {
        let (ends_at, number) = (window_end(added.item()), |name| number_of(added.item(), name).unwrap_or_default());
        let is_recent = Timestamp::from_millis(number("latest_at")) + JUDGED_WITHIN > now;
        let full = Full { wait: ends_at.since(now), is_unsettled: is_recent && number("misses") < number("hits") };
        self.counted_in(added).map(Ok).or((ends_at > now).then_some(Err(full)))
    }
}

impl Table {
    /// Counts one event in one round trip, for two write units.
    ///
    /// An update cannot branch, so "add to the open window" and "replace the ended one" go out together:
    /// their conditions exclude each other. Plain updates of one item queue up in DynamoDB, and do not conflict.
    pub(crate) async fn count(&self, hit: &Hit, now: Timestamp) -> Result<Count> {
        let add = self.addition(hit, now)?;
        let replace = self
            .update_for(hit, now)
            .update_expression(OPEN_WINDOW)
            .expression_attribute_values(":ids", hit.ids())
            // TTL can leave an ended window in place for days. Only one request gets to replace it.
            .condition_expression("ends_at <= :now");
        until_settled(|| async {
            // Not `try_join`: once either update has counted the event, the other's fault does not matter.
            let (added, replaced) = tokio::join!(self.send(Kind::Counter, &add), self.send(Kind::Counter, &replace));
            let written = replaced.iter().filter(|updated| matches!(updated, Updated::Yes(_)));
            if let Some(counted) = written.chain(&added).chain(&replaced).find_map(|updated| hit.counted_in(updated)) {
                return Ok(Ok(counted));
            }
            // With no count, somebody else replaced the window between our two updates.
            hit.count_from(&added?, now).map_or_else(|| replaced.and(Err(Error::Conflict)), Ok)
        })
        .await
    }

    /// Counts one event for one write unit. None if an ended window is in the way, and nothing was counted.
    pub(crate) async fn count_unless_ended(&self, hit: &Hit, now: Timestamp) -> Result<Option<Count>> {
        Ok(hit.count_from(&self.send(Kind::Counter, &self.addition(hit, now)?).await?, now))
    }

    /// Takes back an event that turned out not to be one, such as a guess that was right.
    /// A refund that fails errs on the safe side, so nobody is told.
    pub(crate) async fn refund(&self, counted: &Counted) {
        match &counted.receipt {
            Receipt::Listed(id) => self.refund_listed(&counted.key, id).await,
            Receipt::Window => self.refund_from_window(counted, 1).await,
            Receipt::None => {}
        }
    }

    pub(crate) async fn refund_listed(&self, counter: &Key, id: &str) {
        let request = self
            .update(counter)
            .update_expression("SET hits = hits - :one DELETE hit_ids :ids")
            // Neither a repeat of this update nor a later window finds the id.
            .condition_expression("contains(hit_ids, :me)")
            .expression_attribute_values(":one", number(1_u32))
            .expression_attribute_values(":me", text(id))
            .expression_attribute_values(":ids", AttributeValue::Ss(vec![id.to_owned()]));
        if self.send(Kind::Counter, &request).await.is_err() {
            tracing::debug!("a counted event was not refunded");
        }
    }

    /// Takes `events` back from the window that `counted` is in.
    pub(crate) async fn refund_from_window(&self, counted: &Counted, events: u32) {
        let request = self
            .update(&counted.key)
            .update_expression("SET hits = hits - :events")
            // A later window owes these events nothing.
            .condition_expression("ends_at = :ends AND hits >= :events")
            .expression_attribute_values(":events", number(events))
            .expression_attribute_values(":ends", number(counted.ends_at));
        // Tried once, because a repeat would take back somebody else's events.
        if !matches!(tokio::time::timeout(self.timeout, Box::pin(request.send())).await, Ok(Ok(_))) {
            tracing::debug!("a counted event was not refunded");
        }
    }

    /// Says that a counted guess was wrong. If this fails, [`JUDGED_WITHIN`] says so a little later.
    pub(crate) async fn confirm(&self, counted: &Counted) {
        if matches!(counted.receipt, Receipt::None) {
            return;
        }
        let request =
            self.update(&counted.key).update_expression("ADD misses :one").condition_expression("ends_at = :ends");
        let request = request.expression_attribute_values(":one", number(1_u32));
        drop(self.send(Kind::Counter, &request.expression_attribute_values(":ends", number(counted.ends_at))).await);
    }

    /// Adds the event to the open window, or opens the first.
    fn addition(&self, hit: &Hit, now: Timestamp) -> Result<UpdateItemFluentBuilder> {
        let (request, list_id) = match (self.update_for(hit, now), hit.lists_ids()) {
            (request, true) => (request.expression_attribute_values(":ids", hit.ids()), ", hit_ids :ids"),
            (request, false) => (request, ""),
        };
        Ok(request
            .update_expression(format!(
                "SET ends_at = if_not_exists(ends_at, :ends), #ttl = if_not_exists(#ttl, :ttl), \
                 opener = if_not_exists(opener, :me), latest = :me, latest_at = :now, v = :v, \
                 #kind = :kind ADD hits :one{list_id}",
            ))
            // The limit is tested by the write itself, so simultaneous requests cannot all slip under it.
            // The tests of `:me` keep another write for this event, or a repeat of this one, from counting twice.
            .condition_expression(
                "attribute_not_exists(pk) OR (ends_at > :now AND hits < :allowed \
                 AND opener <> :me AND latest <> :me AND NOT contains(hit_ids, :me))",
            )
            .expression_attribute_names("#kind", "kind")
            .expression_attribute_values(":allowed", number(hit.counter.allowed))
            .expression_attribute_values(":v", number(FORMAT_VERSION))
            .expression_attribute_values(":kind", attribute(Kind::Counter)?))
    }

    fn update_for(&self, hit: &Hit, now: Timestamp) -> UpdateItemFluentBuilder {
        let request = self.update(&hit.counter.key).expression_attribute_names("#ttl", Table::TTL_ATTRIBUTE);
        hit.values(now)
            .into_iter()
            .fold(request, |request, (name, value)| request.expression_attribute_values(name, value))
    }
}

impl Change {
    /// Counts the event as the first of a new window, in place of an ended one.
    pub(crate) fn open_window(&mut self, hit: &Hit, now: Timestamp) {
        self.writes.push(Write {
            kind: Kind::Counter,
            key: hit.counter.key.clone(),
            effect: Effect::Update(OPEN_WINDOW),
            // Of the requests that met the ended window, one commits. The others start over, and are counted in the new one.
            condition: "ends_at <= :now",
            names: &[("#ttl", Table::TTL_ATTRIBUTE)],
            values: [hit.values(now), vec![(":ids", hit.ids())]].concat(),
        });
    }
}

fn window_end(item: &Item) -> Timestamp {
    Timestamp::from_millis(number_of(item, "ends_at").unwrap_or_default())
}
