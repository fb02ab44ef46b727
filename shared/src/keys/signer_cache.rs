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

/// After this long, a request starts a refresh in the background.
const FRESH_FOR: Duration = Duration::from_secs(240);

/// After this long a request waits for the refresh, so every instance knows of a change within this time.
pub(crate) const MAX_SIGNER_AGE: Duration = Duration::from_secs(300);

#[derive(Default)]
pub(crate) struct SignerCache(Arc<Mutex<Cached>>);

#[derive(Default)]
struct Cached {
    records: Vec<Stored<SigningKey>>,
    read_at: Timestamp,
    /// When the latest read began, whatever came of it.
    read_began_at: Timestamp,
    signer: Option<&'static Signer>,
}

impl SignerCache {
    pub async fn get(&self, table: &Table, keys: &Keyring, now: Timestamp) -> Result<&Signer> {
        let mut cached = self.0.lock().await;
        if now.since(cached.read_at) >= MAX_SIGNER_AGE {
            cached.read_began_at = now;
            match read_or_make_keys(table, keys).await {
                Ok(records) => (cached.records, cached.read_at) = (records, now),
                Err(error) if cached.records.is_empty() => return Err(error),
                Err(error) => {
                    tracing::warn!(%error, "going on with the signing keys that were read earlier");
                    cached.read_at = now - FRESH_FOR;
                }
            }
        } else if now.since(cached.read_began_at) >= FRESH_FOR {
            cached.read_began_at = now;
            tokio::spawn(refresh_in_background(self.0.clone(), table.clone(), now));
        }
        cached.signer(keys, now).await
    }

    /// Makes the next use read the keys again.
    pub async fn expire(&self) {
        let mut cached = self.0.lock().await;
        (cached.read_at, cached.read_began_at) = Default::default();
    }
}

/// Lambda may freeze this half done. If it fails or comes late, a request reads for itself.
async fn refresh_in_background(cached: Arc<Mutex<Cached>>, table: Table, read_began_at: Timestamp) {
    let records = table.partition(SigningKey::PARTITION).await.unwrap_or_default();
    let mut cached = cached.lock().await;
    if cached.read_began_at == read_began_at && !records.is_empty() {
        (cached.records, cached.read_at) = (records, read_began_at);
    }
}

impl Cached {
    async fn signer(&mut self, keys: &Keyring, now: Timestamp) -> Result<&'static Signer> {
        let mut published: Vec<&SigningKey> =
            self.records.iter().map(|record| &**record).filter(|key| key.is_published(now)).collect();
        // The newest active key comes first. If the operator's clock was ahead, none may be active yet.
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
