//! One app's figures for one day. Each is spread over several items, so that no partition gets hot.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use super::Key;
use crate::clock::days;

#[derive(Deserialize)]
pub(crate) struct Figures {
    sk: String,
    #[serde(flatten)]
    counts: BTreeMap<String, Value>,
}

impl Figures {
    /// A release may raise this, but never lower it.
    pub const SHARDS: u8 = 8;
    pub const KEPT_FOR: Duration = days(400);
    /// A verification is counted under the first of these that is as many seconds as it took, or more.
    pub const WITHIN: [u64; 18] =
        [10, 20, 30, 45, 60, 90, 120, 180, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400, 604_800];

    pub fn partition(shard: u8) -> String {
        format!("STATS#{shard}")
    }

    pub fn key(shard: u8, date: &str, app: &str) -> Key {
        Key::new(Self::partition(shard), format!("{date}#{app}"))
    }

    pub fn within(seconds: u64) -> String {
        format!("within_{seconds}")
    }

    pub fn date_and_app(&self) -> (&str, &str) {
        self.sk.split_once('#').unwrap_or_default()
    }

    pub fn count(&self, name: &str) -> u64 {
        self.counts.get(name).and_then(Value::as_u64).unwrap_or_default()
    }
}
