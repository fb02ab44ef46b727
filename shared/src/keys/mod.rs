//! The master secret's current and previous versions, and everything that they seal or sign.

mod jwt;
mod master;
mod signer_cache;
mod signing;

use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use aws_config::SdkConfig;
use secrecy::SecretString;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::time::Instant;

pub use self::jwt::{Claims, Purpose, Rejected};
pub use self::master::MIN_SECRET_LENGTH;
use self::master::MasterKey;
pub(crate) use self::signer_cache::{MAX_SIGNER_AGE, SignerCache};
pub use self::signing::{ACCESS_AUDIENCE, PublicKey, SIGNED_LIFETIME, Signer};
pub(crate) use self::signing::{make_key, read_or_make_keys};
use crate::aws::{self, SecretsManager};
use crate::clock::{Clock, HOUR, MINUTE, Timestamp};
use crate::records::Key;
pub use crate::released::keys::*;
use crate::settings::{SettingError, Variables};
use crate::{Error, Result};

/// No instance goes on sealing with a replaced secret for longer than this, which is what lets
/// the rotation procedure name a time after which the old secret is out of use.
pub const MAX_SECRET_AGE: Duration = HOUR;
/// Anybody can send a JWT that names an unknown key, so the reads that those cause are spaced out.
const READ_SPACING: Duration = Duration::from_secs(1);
/// While Secrets Manager is down, an instance that has a secret waits for it only this often.
const PAUSE_AFTER_FAILURE: Duration = MINUTE;

pub struct Keyring {
    stored: Option<(SecretsManager, String)>,
    clock: Clock,
    versions: RwLock<Versions>,
    /// The latest repeat read. Held while one is under way.
    last_read: tokio::sync::Mutex<Option<Read>>,
}

#[derive(Clone, Copy)]
struct Read {
    began: Instant,
    succeeded: bool,
}

#[derive(Clone)]
struct Versions {
    current: Arc<MasterKey>,
    previous: Option<Arc<MasterKey>>,
    read_again_at: Timestamp,
}

impl Versions {
    fn new(current: &SecretString, previous: Option<&SecretString>, read_at: Timestamp) -> Result<Self> {
        let previous = previous.map(MasterKey::new).transpose()?.map(Arc::new);
        Ok(Self { current: Arc::new(MasterKey::new(current)?), previous, read_again_at: read_at + MAX_SECRET_AGE })
    }

    fn find(self, id: &str) -> Option<Arc<MasterKey>> {
        [Some(self.current), self.previous].into_iter().flatten().find(|key| key.id == id)
    }
}

impl Keyring {
    /// Reads the current version only; the previous one is fetched when a value first names it.
    pub async fn load(vars: &Variables, config: &SdkConfig, clock: Clock) -> Result<Self, SettingError> {
        let (name, stored, versions) = match (vars.get("MAILPROOF_SECRET_ARN"), vars.get("MAILPROOF_SECRET")) {
            (Some(arn), None) => {
                let manager = SecretsManager::new(vars, config);
                let versions = manager.current(arn).await.and_then(|secret| Versions::new(&secret, None, clock.now()));
                ("MAILPROOF_SECRET_ARN", Some((manager, arn.to_owned())), versions)
            }
            (None, Some(secret)) => {
                if aws::endpoint(vars, config, "DYNAMODB").is_none_or(|url| is_at_aws(&url)) {
                    let reason = "is only for a local table; a table on AWS needs MAILPROOF_SECRET_ARN";
                    return Err(SettingError::new("MAILPROOF_SECRET", reason));
                }
                let previous = vars.get("MAILPROOF_SECRET_PREVIOUS").map(SecretString::from);
                ("MAILPROOF_SECRET", None, Versions::new(&secret.into(), previous.as_ref(), clock.now()))
            }
            _ => return Err(SettingError::new("MAILPROOF_SECRET_ARN", "set either this or MAILPROOF_SECRET")),
        };
        let versions = RwLock::new(versions.map_err(|cause| SettingError::new(name, cause))?);
        Ok(Self { stored, clock, versions, last_read: tokio::sync::Mutex::default() })
    }

    pub async fn seal(&self, record: &Key, value: &impl Serialize) -> Result<Sealed> {
        let bytes = serde_json::to_vec(value).map_err(|cause| Error::internal("sealing", cause))?;
        self.current().await.seal(&record.to_string(), bytes)
    }

    pub async fn open<T: DeserializeOwned>(&self, record: &Key, sealed: &Sealed) -> Result<T> {
        // serde's own message could quote the plain text.
        serde_json::from_slice(&self.open_bytes(record, sealed).await?)
            .map_err(|_| Error::Internal("a sealed value has a shape that this release does not know".to_owned()))
    }

    /// The same value under the current secret, or None if it already is.
    pub(crate) async fn reseal(&self, record: &Key, sealed: &Sealed) -> Result<Option<Sealed>> {
        if sealed.key_id() == self.current().await.id {
            return Ok(None);
        }
        let bytes = self.open_bytes(record, sealed).await?;
        self.current().await.seal(&record.to_string(), bytes).map(Some)
    }

    async fn open_bytes(&self, record: &Key, sealed: &Sealed) -> Result<Vec<u8>> {
        let key = self.find(sealed.key_id()).await?.ok_or_else(|| {
            Error::Internal(format!("key {} is neither the current nor the previous master secret", sealed.key_id()))
        })?;
        key.open(&record.to_string(), sealed)
    }

    pub(crate) async fn current(&self) -> Arc<MasterKey> {
        if self.clock.now() >= self.versions().read_again_at
            && let Err(error) = self.read_again().await
        {
            tracing::warn!(%error, "going on with the master secret that was read earlier");
            let mut versions = self.versions.write().unwrap_or_else(PoisonError::into_inner);
            versions.read_again_at = self.clock.now() + PAUSE_AFTER_FAILURE;
        }
        self.versions().current
    }

    pub(crate) async fn find(&self, id: &str) -> Result<Option<Arc<MasterKey>>> {
        // This is also what retires a version that has been rotated out twice.
        self.current().await;
        if let Some(key) = self.versions().find(id) {
            return Ok(Some(key));
        }
        self.read_again().await?;
        Ok(self.versions().find(id))
    }

    /// Waits for [`READ_SPACING`] instead of skipping the read, so that forged tokens cannot hide a real rotation.
    async fn read_again(&self) -> Result<()> {
        let Some((manager, arn)) = &self.stored else { return Ok(()) };
        let asked = Instant::now();
        let mut last_read = self.last_read.lock().await;
        match *last_read {
            Some(Read { began, succeeded: true }) if began > asked => return Ok(()),
            Some(Read { began, .. }) => tokio::time::sleep_until(began + READ_SPACING).await,
            None => {}
        }
        let read = last_read.insert(Read { began: Instant::now(), succeeded: false });
        let (current, previous) = tokio::try_join!(manager.current(arn), manager.previous(arn))?;
        let versions = Versions::new(&current, previous.as_ref(), self.clock.now())?;
        *self.versions.write().unwrap_or_else(PoisonError::into_inner) = versions;
        read.succeeded = true;
        Ok(())
    }

    fn versions(&self) -> Versions {
        self.versions.read().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

fn is_at_aws(endpoint: &str) -> bool {
    let host = url::Url::parse(endpoint).ok().and_then(|url| url.host_str().map(str::to_owned)).unwrap_or_default();
    [".amazonaws.com", ".amazonaws.com.cn", ".aws"].iter().any(|domain| host.trim_end_matches('.').ends_with(domain))
}
