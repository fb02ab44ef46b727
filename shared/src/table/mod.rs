//! The only code of a function that calls DynamoDB.
//!
//! An operation reads records, decides, and commits a [`Change`] that is conditional on the
//! revision of each that it writes or requires. If another writer got there first, [`until_settled`] has it read
//! and decide again. Counters and leases, which are contended by design, are single updates instead.

mod batch;
mod change;
mod commit;
mod counter;
mod due;
mod item;
mod lease;
mod raw;
mod read;
mod retry;
mod schema;
mod sealed;
mod shards;
mod update;

use std::time::Duration;

use aws_config::SdkConfig;
use aws_config::retry::RetryConfig;
use aws_config::timeout::TimeoutConfig;
use aws_sdk_dynamodb::Client;

pub(crate) use self::batch::Batch;
pub use self::change::Change;
pub use self::counter::{Counted, Counter};
pub(crate) use self::counter::{Full, Hit};
pub use self::due::{Due, DueCursor};
pub use self::item::Stored;
pub(crate) use self::raw::RawItem;
pub use self::read::{Order, Page};
pub use self::retry::until_settled;
use crate::aws;
use crate::settings::{Settings, Variables};

#[derive(Clone)]
pub struct Table {
    client: Client,
    name: String,
    timeout: Duration,
}

impl Table {
    pub fn new(settings: &Settings, vars: &Variables, config: &SdkConfig) -> Self {
        // The SDK would not retry a transaction conflict, and would wait minutes for a stalled reply.
        // retry.rs does both jobs instead.
        let mut builder = aws_sdk_dynamodb::config::Builder::from(config)
            .retry_config(RetryConfig::disabled())
            .timeout_config(TimeoutConfig::disabled());
        builder.set_endpoint_url(aws::endpoint(vars, config, "DYNAMODB"));
        Self {
            client: Client::from_conf(builder.build()),
            name: settings.table.clone(),
            timeout: settings.table_timeout,
        }
    }
}
