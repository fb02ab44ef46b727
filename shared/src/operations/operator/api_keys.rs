//! The keys with which an app's server uses the verification API.

use crate::records::{ApiKey, App, AppRecord, Scope};
use crate::table::{Change, Stored, until_settled};
use crate::values::KeySecret;
use crate::{Engine, Result};

/// Gives the new key, which is stored only as a hash. None if the name is taken.
pub async fn add_key(engine: &Engine, name: &str, app: &App) -> Result<Option<KeySecret>> {
    add_scoped_key(engine, name, Scope::new(&app.id, false)).await
}

/// The same for a live key or a test key.
#[doc(hidden)]
pub async fn add_scoped_key(engine: &Engine, name: &str, scope: Scope<'_>) -> Result<Option<KeySecret>> {
    if list_keys(engine).await?.iter().any(|key| key.name == name) {
        return Ok(None);
    }
    let (secret, name, app) = (KeySecret::generate(scope.is_test), name.to_owned(), scope.app.to_owned());
    let mut key = Stored::new(ApiKey { name, app, secret: secret.hash(), created_at: engine.clock.now() });
    key.added.is_test_key = scope.is_test;
    engine.table.commit(Change::new().with(&key)).await.map(|()| Some(secret))
}

impl Stored<ApiKey> {
    #[doc(hidden)]
    pub fn is_test(&self) -> bool {
        self.added.is_test_key
    }
}

/// By name.
pub async fn list_keys(engine: &Engine) -> Result<Vec<Stored<ApiKey>>> {
    let mut keys = engine.table.prefixed::<ApiKey>(AppRecord::PARTITION, ApiKey::PREFIX).await?;
    keys.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(keys)
}

/// False if there is no such key.
pub async fn remove_key(engine: &Engine, name: &str) -> Result<bool> {
    until_settled(|| async {
        let (mut keys, mut change) = (list_keys(engine).await?, Change::new());
        keys.retain(|key| key.name == name);
        keys.iter().for_each(|key| change.delete(key));
        engine.table.commit(change).await.map(|()| !keys.is_empty())
    })
    .await
}
