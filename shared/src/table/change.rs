//! A set of conditional writes that happen together or not at all.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::{AttributeValue, ReturnValuesOnConditionCheckFailure};

use super::item::{Item, Stored, encode, number, text};
use crate::Error;
use crate::clock::Timestamp;
use crate::records::{Account, AddressRecord, Key, Kind, Record};
use crate::values::{AccountId, Address, Epoch, random_hex};

/// A failed condition hands back the item, which shows whether our own earlier attempt wrote it.
pub(super) const RETURN_ITEM: ReturnValuesOnConditionCheckFailure = ReturnValuesOnConditionCheckFailure::AllOld;

pub(super) enum Effect {
    Put(Item),
    Update(&'static str),
    Delete,
    Check,
}

pub(super) struct Write {
    pub kind: Kind,
    pub key: Key,
    pub effect: Effect,
    pub condition: &'static str,
    pub names: &'static [(&'static str, &'static str)],
    pub values: Vec<(&'static str, AttributeValue)>,
}

impl Write {
    pub fn names(&self) -> Option<HashMap<String, String>> {
        (!self.names.is_empty()).then(|| self.names.iter().map(|&(alias, name)| (alias.into(), name.into())).collect())
    }

    pub fn values(&self) -> Option<Item> {
        (!self.values.is_empty())
            .then(|| self.values.iter().map(|(name, value)| ((*name).to_owned(), value.clone())).collect())
    }
}

pub struct Change {
    /// Written to every item, and the transaction's idempotency token.
    pub(super) revision: String,
    pub(super) writes: Vec<Write>,
    pub(super) unencodable: Option<Error>,
}

impl Default for Change {
    fn default() -> Self {
        Self::new()
    }
}

impl Change {
    pub fn new() -> Self {
        Self { revision: random_hex::<12>(), writes: Vec::new(), unencodable: None }
    }

    pub fn with<T: Record>(mut self, record: &Stored<T>) -> Self {
        self.put(record);
        self
    }

    pub fn create<T: Record>(&mut self, record: T) {
        self.put(&Stored::new(record));
    }

    pub fn put<T: Record>(&mut self, record: &Stored<T>) {
        if record.is_empty() {
            return self.delete(record);
        }
        match encode(&**record, &record.added, &self.revision) {
            Ok(item) => self.unless_changed(record, Effect::Put(item)),
            Err(error) => self.unencodable = Some(error),
        }
    }

    pub fn delete<T: Record>(&mut self, record: &Stored<T>) {
        self.unless_changed(record, Effect::Delete);
    }

    /// Makes the change depend on a record that it does not write.
    pub fn require<T: Record>(&mut self, record: &Stored<T>) {
        self.unless_changed(record, Effect::Check);
    }

    /// Deletes a record that was not read, and must exist.
    pub(crate) fn remove(&mut self, kind: Kind, key: Key) {
        self.writes.push(Write {
            kind,
            key,
            effect: Effect::Delete,
            condition: "attribute_exists(pk)",
            names: &[],
            values: vec![],
        });
    }

    /// Verifies an account without reading it first, which keeps a link to two round trips.
    pub(crate) fn verify_account(&mut self, id: AccountId, address: &Address, link_epoch: &Epoch, now: Timestamp) {
        let values = vec![
            (":epoch", text(link_epoch.as_str())),
            (":yes", AttributeValue::Bool(true)),
            (":rev", text(&self.revision)),
        ];
        self.writes.push(Write {
            kind: Kind::Account,
            key: Account::key(id),
            effect: Effect::Update("SET verified_at = :now, ever_verified = :yes, rev = :rev REMOVE due_shard, due_at"),
            // The epoch closes the races with a change of address, an admin taking verification back and
            // cleanup's deletion. The second test lets only one of two simultaneous clicks make the change.
            condition: "link_epoch = :epoch AND attribute_not_exists(verified_at)",
            names: &[],
            values: [values.clone(), vec![(":now", number(now.millis()))]].concat(),
        });
        self.writes.push(Write {
            kind: Kind::Address,
            key: AddressRecord::key(address),
            effect: Effect::Update("SET holder.verified = :yes, rev = :rev"),
            // Keeps the update from marking another account's claim, or from creating one.
            // A contested address takes more than this update does.
            condition: "holder.link_epoch = :epoch AND attribute_not_exists(contested)",
            names: &[],
            values,
        });
    }

    fn unless_changed<T: Record>(&mut self, record: &Stored<T>, effect: Effect) {
        let (condition, values) = match &record.revision {
            // Any write since our read gave the item a new random revision, and a deletion took it away.
            // So the item is as it was when the decision was made.
            Some(revision) => ("rev = :seen", vec![(":seen", text(revision))]),
            // Of two writers that both found the key free, one wins. This is what makes claims unique.
            None => ("attribute_not_exists(pk)", vec![]),
        };
        self.writes.push(Write { kind: T::KIND, key: record.item_key(), effect, condition, names: &[], values });
    }
}
