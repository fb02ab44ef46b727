//! Counts for the console's overview. They are gathered in memory and written after the reply has gone, so that
//! counting neither delays a request nor fails it.

use std::sync::PoisonError;
use std::time::Duration;

use futures_util::future::join_all;

use crate::Engine;
use crate::clock::Timestamp;
use crate::metrics::Metric;
use crate::records::{Figures, Kind};

impl Engine {
    pub(crate) fn count_figure(&self, app: &str, name: &str, at: Timestamp) {
        let mut unwritten = self.metrics.unwritten.lock().unwrap_or_else(PoisonError::into_inner);
        *unwritten.entry((at.date(), app.to_owned())).or_default().entry(name.to_owned()).or_default() += 1;
    }

    pub(super) fn count_verified(&self, app: &str, took: Duration) {
        self.metrics.count(Metric::Verified);
        self.metrics.time(Metric::TimeToVerify, took);
        let [earlier @ .., longest] = Figures::WITHIN;
        let within = earlier.into_iter().find(|seconds| took.as_secs() <= *seconds).unwrap_or(longest);
        self.count_figure(app, "verified", self.clock.now());
        self.count_figure(app, &Figures::within(within), self.clock.now());
    }

    /// One write for each app and day that has been counted for since the last time.
    pub async fn write_figures(&self) {
        let unwritten = std::mem::take(&mut *self.metrics.unwritten.lock().unwrap_or_else(PoisonError::into_inner));
        let write = async |((date, app), counts): ((String, String), _)| {
            let key = Figures::key(rand::random_range(0..Figures::SHARDS), &date, &app);
            if let Err(error) = self.table.add(Kind::Stats, &key, counts, self.clock.now() + Figures::KEPT_FOR).await {
                tracing::warn!(%error, "some of the console's figures may be lost");
            }
        };
        join_all(unwritten.into_iter().map(write)).await;
    }
}
