//! An instance's copy of the signing keys, and which of them signs now.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;

use super::Keyring;
use super::signing::{Signer, read_or_make_keys};
use crate::clock::Timestamp;
use crate::records::SigningKey;
use crate::table::{Stored, Table};
use crate::{Error, Result};

/// After this long a request has the keys read again beside its own work.
const FRESH_FOR: Duration = Duration::from_secs(240);

/// After this long it waits for them, so every instance knows of a change within this time.
pub(crate) const MAX_SIGNER_AGE: Duration = Duration::from_secs(300);

#[derive(Default)]
pub(crate) struct SignerCache(Arc<Mutex<Known>>);

#[derive(Default)]
struct Known {
    records: Vec<Stored<SigningKey>>,
    read_at: Timestamp,
    /// When the latest read began, whatever came of it.
    asked_at: Timestamp,
    signer: Option<&'static Signer>,
}

impl SignerCache {
    pub async fn get(&self, table: &Table, keys: &Keyring, now: Timestamp) -> Result<&Signer> {
        let mut known = self.0.lock().await;
        if now.since(known.read_at) >= MAX_SIGNER_AGE {
            known.asked_at = now;
            match read_or_make_keys(table, keys).await {
                Ok(records) => (known.records, known.read_at) = (records, now),
                Err(error) if known.records.is_empty() => return Err(error),
                Err(error) => {
                    tracing::warn!(%error, "going on with the signing keys that were read earlier");
                    known.read_at = now - FRESH_FOR;
                }
            }
        } else if now.since(known.asked_at) >= FRESH_FOR {
            known.asked_at = now;
            tokio::spawn(read_aside(self.0.clone(), table.clone(), now));
        }
        known.signer(keys, now).await
    }

    /// Has the next use wait for a new read.
    pub async fn expire(&self) {
        let mut known = self.0.lock().await;
        (known.read_at, known.asked_at) = Default::default();
    }
}

/// Lambda may freeze this half done. If it fails or comes late, a request reads for itself.
async fn read_aside(known: Arc<Mutex<Known>>, table: Table, asked_at: Timestamp) {
    let records = table.partition(SigningKey::PARTITION).await.unwrap_or_default();
    let mut known = known.lock().await;
    if known.asked_at == asked_at && !records.is_empty() {
        (known.records, known.read_at) = (records, asked_at);
    }
}

impl Known {
    async fn signer(&mut self, keys: &Keyring, now: Timestamp) -> Result<&'static Signer> {
        let mut published: Vec<&SigningKey> =
            self.records.iter().map(|record| &**record).filter(|key| key.is_published(now)).collect();
        // The newest whose time has come is first. If the operator's clock was ahead, that can be none of them.
        published.sort_by_key(|key| (key.is_waiting(now), std::cmp::Reverse(key.signs_from)));
        let (signing, others) = published.split_first().ok_or_else(|| {
            Error::Internal("every signing key has expired; run `mailproof signing-key rotate --now`".to_owned())
        })?;
        match self.signer {
            Some(signer) if signer.ids().eq(published.iter().map(|key| &key.id)) => Ok(signer),
            // Callers borrow a signer for as long as the engine lives. A rotation makes three, of a few kilobytes each.
            _ => Ok(self.signer.insert(Box::leak(Box::new(Signer::open(signing, others, keys).await?)))),
        }
    }
}
