//! Gives each endpoint a lane of its own, so that one which hangs holds up only itself.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use mailproof_shared::records::WebhookJob;
use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::{Instant, timeout};
use url::Url;

const AT_ONCE: usize = 25;
const MOST_WAITING: usize = 250;
/// With the request's own 15 seconds, well within a job's lease.
const LONGEST_WAIT: Duration = Duration::from_secs(12);
const SLOW_FOR: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Lanes(Mutex<HashMap<Url, Arc<Lane>>>);

pub struct Lane {
    places: Semaphore,
    slow_until: Mutex<Option<Instant>>,
}

impl Lanes {
    pub fn of(&self, job: &WebhookJob) -> Arc<Lane> {
        let new = || Arc::new(Lane { places: Semaphore::new(AT_ONCE), slow_until: Mutex::default() });
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(job.url.clone()).or_insert_with(new).clone()
    }

    /// Each delivery in a lane holds a reference to it.
    pub fn is_crowded(lane: &Arc<Lane>) -> bool {
        Arc::strong_count(lane) > MOST_WAITING
    }
}

impl Lane {
    /// None if no place comes free in time.
    pub async fn enter(&self) -> Option<SemaphorePermit<'_>> {
        timeout(LONGEST_WAIT, self.places.acquire()).await.ok()?.ok()
    }

    pub fn is_slow(&self) -> bool {
        self.slow_until.lock().unwrap_or_else(PoisonError::into_inner).is_some_and(|until| until > Instant::now())
    }

    pub fn set_slow(&self, is_slow: bool) {
        *self.slow_until.lock().unwrap_or_else(PoisonError::into_inner) = is_slow.then(|| Instant::now() + SLOW_FOR);
    }
}
