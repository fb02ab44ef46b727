//! The shards of the sparse index.

use sha2::{Digest, Sha256};

use crate::records::{Key, Queue};

/// Spreads the index's writes over partitions. A release may raise these, but never lower them.
pub(super) fn shards(queue: Queue) -> u8 {
    match queue {
        // One sign-up makes three events, for each of up to five endpoints.
        Queue::Webhook => 32,
        // Every shard costs each tick a read.
        Queue::UrgentMail => 4,
        Queue::BulkMail => 1,
        Queue::Mail | Queue::FailedWebhook | Queue::Purge | Queue::Erasure => 8,
    }
}

pub(super) fn shard_of(queue: Queue, key: &Key) -> String {
    shard_name(queue, Sha256::digest(key.to_string())[0] % shards(queue))
}

pub(super) fn shard_name(queue: Queue, shard: u8) -> String {
    format!("{}#{shard}", queue.name())
}
