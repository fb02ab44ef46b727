//! The shards of the sparse index.

use std::ops::Range;

use sha2::{Digest, Sha256};

use crate::records::{Key, Lane, Queue};

/// Spreads the index's writes over partitions. A release may raise these, but never lower them.
pub(super) fn shards(queue: Queue) -> u8 {
    match queue {
        // One sign-up makes three events, for each of up to five endpoints.
        Queue::Webhook => 32,
        // Every shard costs each tick a read.
        Queue::UrgentMail => 10,
        Queue::BulkMail => 1,
        Queue::Mail | Queue::FailedWebhook | Queue::Purge | Queue::Erasure => 8,
    }
}

/// The shards of its queue that a lane has to itself. Earlier releases put all urgent mail in the first four.
pub(super) fn shards_of_lane(lane: Lane) -> Range<u8> {
    match lane {
        Lane::Keyed => 0..4,
        Lane::KnownPerson => 4..8,
        Lane::Recovery => 8..10,
        Lane::Public | Lane::Bulk => 0..shards(lane.row().1),
    }
}

pub(super) fn shard_of(queue: Queue, key: &Key) -> String {
    let among = match (queue, Lane::of_key(key)) {
        // The first release did not mark the keys of recovery mail.
        (Queue::UrgentMail, Lane::Public) => shards_of_lane(Lane::Recovery),
        (Queue::UrgentMail, lane) => shards_of_lane(lane),
        _ => 0..shards(queue),
    };
    shard_name(queue, among.start + Sha256::digest(key.to_string())[0] % (among.end - among.start))
}

pub(super) fn shard_name(queue: Queue, shard: u8) -> String {
    format!("{}#{shard}", queue.name())
}
