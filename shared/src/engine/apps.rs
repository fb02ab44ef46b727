//! The apps and their API keys, and each instance's short-lived copy of them.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use serde::Deserialize;
use url::Url;

use crate::clock::Timestamp;
use crate::records::{ApiKey, App, AppRecord, AppSecrets, Shares};
use crate::table::{Stored, Table};
use crate::values::{Invalid, KeySecret, LinkBase, Origin, Sealed, is_loopback, parse_web_url};
use crate::{Engine, Result};

/// After this long a request reads the apps again beside its own work, which goes on with the old ones.
const FRESH_FOR: Duration = Duration::from_secs(30);
/// After this long it waits for them.
const USABLE_FOR: Duration = Duration::from_secs(300);
/// The same for a request that has an API key, so that a removed key stops working within a minute.
const KEYS_USABLE_FOR: Duration = Duration::from_secs(55);

/// An item of the apps' partition.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Entry {
    App(Box<AppRecord>),
    ApiKey(ApiKey),
}

/// Every app, as of one moment. The app `default` is always among them.
pub struct Apps {
    default: App,
    others: Vec<App>,
    secrets: Vec<(String, Sealed)>,
    keys: Vec<ApiKey>,
    local: bool,
    read_at: Timestamp,
}

impl Apps {
    fn new(engine: &Engine, entries: Vec<Stored<Entry>>, read_at: Timestamp) -> Self {
        let (mut records, mut keys) = (Vec::new(), Vec::new());
        for entry in entries {
            match entry.into_inner() {
                Entry::App(record) => records.push(record),
                Entry::ApiKey(key) => keys.push(key),
            }
        }
        let secrets = records.iter().map(|record| (record.app.id.clone(), record.sealed.clone())).collect();
        let (mut default, others): (Vec<_>, _) =
            records.into_iter().map(|r| r.app).partition(|app| app.id == App::DEFAULT_ID);
        let mut default = default.pop().unwrap_or_else(|| App::new(App::DEFAULT_ID));
        default.link_origins.extend_from_slice(&engine.settings.link_origins);
        Self { default, others, secrets, keys, local: engine.settings.local, read_at }
    }

    pub fn all(&self) -> impl Iterator<Item = &App> {
        std::iter::once(&self.default).chain(&self.others)
    }

    pub fn default_app(&self) -> &App {
        &self.default
    }

    pub fn find(&self, id: &str) -> Option<&App> {
        self.all().find(|app| app.id == id)
    }

    /// For an id taken from a stored record, whose app may have been removed since.
    pub fn or_default(&self, id: &str) -> &App {
        self.find(id).unwrap_or(&self.default)
    }

    /// The name of an API key.
    pub(crate) fn key_name(&self, key: &str) -> Option<&str> {
        let hash = KeySecret::parse(key)?.hash();
        self.keys.iter().find(|key| key.secret == hash).map(|key| key.name.as_str())
    }

    /// The app that a request names.
    pub fn parse(&self, id: &str) -> Result<&App, Invalid> {
        self.find(id.trim()).ok_or_else(|| Invalid::new("app", "No app has this id"))
    }

    /// A base URL that a request asks for, if links for `app` may point there.
    pub fn link_base(&self, app: &App, service: Option<&LinkBase>, text: &str) -> Result<LinkBase, Invalid> {
        let url = parse_web_url(text)?;
        if self.allows(app, &url) || service.is_some_and(|own| own.origin() == Origin::of(&url)) {
            Ok(LinkBase::trusted(url))
        } else {
            let (origin, app) = (Origin::of(&url), &app.id);
            let reason = format!(
                "{} is not an allowed origin for links; the app {app} must have it in link_origins",
                origin.as_str()
            );
            Err(Invalid::new("origin", reason))
        }
    }

    /// Whether a page at `origin` may read replies.
    pub(crate) fn allows_cors(&self, origin: &str) -> bool {
        Url::parse(origin)
            .is_ok_and(|url| Origin::of(&url).as_str() == origin && self.all().any(|app| self.allows(app, &url)))
    }

    fn allows(&self, app: &App, url: &Url) -> bool {
        app.link_origins.contains(&Origin::of(url)) || (self.local && is_loopback(url))
    }

    pub async fn secrets(&self, engine: &Engine, id: &str) -> Result<AppSecrets> {
        match self.secrets.iter().find(|(app, _)| app == id) {
            Some((_, sealed)) => engine.keys.open(&AppRecord::key(id), sealed).await,
            None => Ok(AppSecrets::default()),
        }
    }
}

#[derive(Default)]
pub(crate) struct AppCache(Mutex<Option<Arc<Apps>>>);

impl AppCache {
    fn slot(&self) -> std::sync::MutexGuard<'_, Option<Arc<Apps>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) async fn stored_apps(table: &Table) -> Result<Vec<Stored<Entry>>> {
    table.partition(AppRecord::PARTITION).await
}

impl Engine {
    pub async fn apps(&self) -> Result<Arc<Apps>> {
        match self.apps_younger_than(USABLE_FOR) {
            Some(apps) => Ok(apps),
            None => self.read_apps().await,
        }
    }

    /// The app that an API key belongs to.
    pub(crate) async fn app_of_key(&self, key: &str) -> Result<Option<String>> {
        let Some(hash) = KeySecret::parse(key).map(|secret| secret.hash()) else { return Ok(None) };
        let owner = |apps: &Apps| {
            let key = apps.keys.iter().find(|key| key.secret == hash)?;
            apps.find(&key.app).map(|app| app.id.clone())
        };
        let Some(apps) = self.apps_younger_than(KEYS_USABLE_FOR) else { return Ok(owner(&*self.read_apps().await?)) };
        match owner(&apps) {
            // It may be newer than the copy. Anybody can send a made-up key, so only a stored one has all apps read again.
            None if self.table.get::<ApiKey>(ApiKey::key(&hash)).await?.is_some() => {
                Ok(owner(&*self.read_apps().await?))
            }
            known => Ok(known),
        }
    }

    /// Never fails and never waits: for replies that must go out even when the table cannot be read.
    pub(crate) fn last_known_apps(&self) -> Arc<Apps> {
        self.app_cache.slot().clone().unwrap_or_else(|| Arc::new(Apps::new(self, Vec::new(), Timestamp::default())))
    }

    /// Meant to run beside a request's own work.
    pub async fn refresh_apps(&self) {
        if self.apps_younger_than(FRESH_FOR).is_none()
            && self.apps_younger_than(USABLE_FOR).is_some()
            && let Err(error) = self.read_apps().await
        {
            tracing::warn!(%error, "going on with the apps that were read earlier");
        }
    }

    /// How the daily cap is divided. Nothing is kept for API keys in a stack that has none.
    pub async fn shares(&self) -> Result<Shares> {
        Ok(Shares::of(&self.settings.limits, !self.apps().await?.keys.is_empty()))
    }

    pub async fn read_apps(&self) -> Result<Arc<Apps>> {
        let read_at = self.clock.now();
        Ok(self.remember_apps(stored_apps(&self.table).await?, read_at))
    }

    pub(crate) fn remember_apps(&self, entries: Vec<Stored<Entry>>, read_at: Timestamp) -> Arc<Apps> {
        let apps = Arc::new(Apps::new(self, entries, read_at));
        let mut slot = self.app_cache.slot();
        if slot.as_ref().is_none_or(|cached| cached.read_at <= read_at) {
            *slot = Some(apps.clone());
        }
        apps
    }

    fn apps_younger_than(&self, age: Duration) -> Option<Arc<Apps>> {
        self.app_cache.slot().clone().filter(|apps| self.clock.now().since(apps.read_at) < age)
    }
}
