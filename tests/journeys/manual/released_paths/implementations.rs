//! A caller's own implementations of the released traits, which can therefore gain no required item.

use mailproof_shared::Result;
use mailproof_shared::lambda::Function;
use mailproof_shared::outbox::{Outbox, Worker};
use mailproof_shared::records::{Job, Key, Kind, Queue, Record};
use mailproof_shared::table::Stored;
use serde_json::Value;

use super::any;

#[derive(serde::Serialize, serde::Deserialize)]
struct Custom;

impl Function for Custom {
    async fn invoke(&self, _: Value, _: tokio::time::Instant) -> Result<Value> {
        any()
    }
}

impl Record for Custom {
    const KIND: Kind = Kind::Webhook;

    fn item_key(&self) -> Key {
        any()
    }
}

impl Job for Custom {
    const QUEUE: Queue = Queue::Webhook;
    const PREFIX: &'static str = "CUSTOM#";
}

impl Worker for Custom {
    type Job = Self;

    fn outbox(&self) -> &Outbox {
        any()
    }

    fn batch_size(&self) -> usize {
        any()
    }

    async fn deliver(&self, _: Vec<Stored<Self>>) -> Result<()> {
        any()
    }
}
