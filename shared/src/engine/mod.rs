//! What one instance of a function holds between requests.

pub mod apps;
mod room;

use std::time::Duration;

use aws_config::SdkConfig;

use self::apps::{AppCache, stored_apps};
pub(crate) use self::room::Room;
use self::room::RoomCache;
use crate::Result;
use crate::clock::Clock;
use crate::keys::{Keyring, Signer, SignerCache};
use crate::metrics::Metrics;
use crate::proxy::Proxy;
use crate::settings::{AddedSettings, SettingError, Settings, Variables};
use crate::table::Table;
use crate::turnstile::Turnstile;

/// Well inside the ten seconds that Lambda allows a start.
const WARM_UP_TIME: Duration = Duration::from_secs(2);

pub struct Engine {
    pub settings: Settings,
    pub clock: Clock,
    pub table: Table,
    pub keys: Keyring,
    pub metrics: Metrics,
    pub(crate) added_settings: AddedSettings,
    pub(crate) turnstile: Option<Turnstile>,
    pub(crate) proxy: Option<Proxy>,
    pub(crate) app_cache: AppCache,
    room_cache: RoomCache,
    signer: SignerCache,
}

impl Engine {
    /// Checks the settings and reads the secrets. It does not touch the table.
    pub async fn start(vars: &Variables, config: &SdkConfig, clock: Clock) -> Result<Self, SettingError> {
        Self::start_beside(vars, config, clock, async |_| ()).await.map(|(engine, ())| engine)
    }

    /// Also reads the apps, at the same time as the secrets. That opens the connection to DynamoDB while Lambda
    /// still gives a full CPU. A failure is left for the first request to meet and answer in its own envelope.
    pub async fn start_warm(vars: &Variables, config: &SdkConfig, clock: Clock) -> Result<Self, SettingError> {
        let read_at = clock.now();
        let read = async |table: &Table| tokio::time::timeout(WARM_UP_TIME, stored_apps(table)).await;
        let (engine, records) = Self::start_beside(vars, config, clock, read).await?;
        match records {
            Ok(Ok(records)) => drop(engine.remember_apps(records, read_at)),
            Ok(Err(error)) => tracing::warn!(%error, "the apps could not be read at start"),
            Err(_) => tracing::warn!("reading the apps at start took too long"),
        }
        Ok(engine)
    }

    async fn start_beside<T>(
        vars: &Variables,
        config: &SdkConfig,
        clock: Clock,
        work: impl AsyncFnOnce(&Table) -> T,
    ) -> Result<(Self, T), SettingError> {
        let (settings, added_settings) = (Settings::read(vars)?, AddedSettings::read(vars)?);
        let table = Table::new(&settings, vars, config);
        let (keys, turnstile, proxy, done) = tokio::try_join!(
            Keyring::load(vars, config, clock.clone()),
            Turnstile::load(vars, config),
            Proxy::load(vars, config),
            async { Ok(work(&table).await) }
        )?;
        let (metrics, app_cache, signer) = (Metrics::new(vars), AppCache::default(), SignerCache::default());
        Ok((
            Self {
                settings,
                added_settings,
                clock,
                table,
                keys,
                metrics,
                turnstile,
                proxy,
                app_cache,
                room_cache: RoomCache::default(),
                signer,
            },
            done,
        ))
    }

    /// Ask for it at each use: after a rotation it is another.
    pub async fn signer(&self) -> Result<&Signer> {
        Box::pin(self.signer.get(&self.table, &self.keys, self.clock.now())).await
    }

    /// Has the next use of the signing keys read them again.
    pub async fn expire_signer(&self) {
        self.signer.expire().await;
    }
}
