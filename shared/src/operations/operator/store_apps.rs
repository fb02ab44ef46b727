//! Replaces the stored apps with those of an apps file.

use crate::records::{App, AppRecord, AppSecrets};
use crate::table::{Change, Stored, until_settled};
use crate::{Engine, Error, Result};

/// One transaction takes 100 actions, and may have to remove every stored app and store as many new ones.
const MAX_APPS: usize = 50;

impl Engine {
    /// Stores all of `apps` or none. Other stored apps stay, unless `remove_others` is set.
    /// Gives the ids of those that it removed.
    pub async fn store_apps(&self, apps: &[(App, AppSecrets)], remove_others: bool) -> Result<Vec<String>> {
        until_settled(|| async {
            let mut stored = self.table.prefixed::<AppRecord>(AppRecord::PARTITION, AppRecord::PREFIX).await?;
            let mut change = Change::new();
            for (app, secrets) in apps {
                let record =
                    AppRecord { app: app.clone(), sealed: self.keys.seal(&AppRecord::key(&app.id), secrets).await? };
                let old = stored.iter().position(|old| old.app.id == app.id).map(|index| stored.swap_remove(index));
                change.put(&Stored::replacing(old, record));
            }
            let (removed, kept) = if remove_others { (&stored[..], 0) } else { (&[][..], stored.len()) };
            if apps.len() + kept > MAX_APPS {
                let total = apps.len() + kept;
                return Err(Error::Internal(format!("a stack can have {MAX_APPS} apps, and this would make {total}")));
            }
            removed.iter().for_each(|other| change.delete(other));
            self.table.commit(change).await?;
            Ok(removed.iter().map(|other| other.app.id.clone()).collect())
        })
        .await
    }
}
