//! Replaces the key that signs access tokens and proofs.

use std::time::Duration;

use crate::clock::{MINUTE, Timestamp};
use crate::keys::{MAX_SIGNER_AGE, SIGNED_LIFETIME, make_key, read_or_make_keys};
use crate::table::{Change, until_settled};
use crate::{Engine, Result};

/// How long others may go on with a copy of the JWKS: five minutes in an HTTP cache, then two hours in API Gateway.
const CACHED_FOR: Duration = MINUTE.saturating_mul(125);

/// For clocks that differ, and for checkers that allow for that.
const LEEWAY: Duration = MINUTE.saturating_mul(5);

pub struct Rotation {
    /// The new key's `kid`.
    pub id: String,
    pub signs_from: Timestamp,
    pub old_keys_until: Timestamp,
    /// An earlier run had made the key, and nothing was changed.
    pub was_under_way: bool,
}

/// With `at_once`, every other key is deleted, and what it signed stops working.
pub async fn rotate_signing_key(engine: &Engine, at_once: bool) -> Result<Rotation> {
    let (lead, overlap) =
        if at_once { Default::default() } else { (MAX_SIGNER_AGE + CACHED_FOR, SIGNED_LIFETIME + LEEWAY) };
    let rotation = |id: &str, signs_from: Timestamp, was_under_way| Rotation {
        id: id.to_owned(),
        signs_from,
        old_keys_until: signs_from + overlap,
        was_under_way,
    };
    until_settled(|| async {
        let (stored, now) = (read_or_make_keys(&engine.table, &engine.keys).await?, engine.clock.now());
        if let Some(waiting) = stored.iter().find(|key| key.is_waiting(now)).filter(|_| !at_once) {
            return Ok(rotation(&waiting.id, waiting.signs_from.unwrap_or(now), true));
        }
        let new = make_key(&engine.keys, Some(now + lead)).await?;
        let (rotation, mut change) = (rotation(&new.id, now + lead, false), Change::new());
        // Each old key is written under its revision, so of two rotations at once only one adds a key.
        for mut old in stored {
            if at_once || !old.is_published(now) {
                change.delete(&old);
            } else {
                old.published_until.get_or_insert(rotation.old_keys_until);
                change.put(&old);
            }
        }
        change.create(new);
        engine.table.commit(change).await.map(|()| rotation)
    })
    .await
}
