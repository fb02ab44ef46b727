//! Limits concurrent deliveries for each endpoint (its "lane"), so that one that hangs delays no other.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use mailproof_shared::records::WebhookJob;
use tokio::sync::{Notify, Semaphore, SemaphorePermit};
use tokio::time::{Instant, timeout};
use url::Url;

const MAX_CONCURRENT: usize = 25;
const MAX_WAITING: usize = 250;
/// With the request's own 15 seconds, well within a job's lease.
const LONGEST_WAIT: Duration = Duration::from_secs(12);
/// An endpoint that answers nothing for this long has failed to answer, and counts as slow.
const LONGEST_SILENCE: Duration = Duration::from_secs(5);
const SLOW_FOR: Duration = Duration::from_secs(60);

#[derive(Default)]
pub struct Lanes(Mutex<HashMap<Url, Arc<Lane>>>);

pub struct Lane {
    permits: Semaphore,
    slow_until: Mutex<Option<Instant>>,
    answered: Notify,
}

impl Lanes {
    pub fn of(&self, job: &WebhookJob) -> Arc<Lane> {
        let new = || {
            Arc::new(Lane {
                permits: Semaphore::new(MAX_CONCURRENT),
                slow_until: Mutex::default(),
                answered: Notify::new(),
            })
        };
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(job.url.clone()).or_insert_with(new).clone()
    }

    /// Each delivery in a lane holds a reference to it.
    pub fn is_full(lane: &Arc<Lane>) -> bool {
        Arc::strong_count(lane) > MAX_WAITING
    }
}

impl Lane {
    /// None if no permit becomes free in time.
    pub async fn enter(&self) -> Option<SemaphorePermit<'_>> {
        timeout(LONGEST_WAIT, self.permits.acquire()).await.ok()?.ok()
    }

    pub fn is_slow(&self) -> bool {
        self.slow_until.lock().unwrap_or_else(PoisonError::into_inner).is_some_and(|until| until > Instant::now())
    }

    /// An attempt has ended. `took` leaves out its wait for a permit, which says nothing about the endpoint.
    pub fn note_attempt(&self, took: Duration) {
        if took < LONGEST_SILENCE {
            self.set_slow(false);
            self.answered.notify_waiters();
        }
    }

    /// Returns, and marks the endpoint as slow, once it has stopped answering. A long queue alone never does that.
    pub async fn fall_silent(&self) {
        while timeout(LONGEST_SILENCE, self.answered.notified()).await.is_ok() {}
        self.set_slow(true);
    }

    fn set_slow(&self, is_slow: bool) {
        *self.slow_until.lock().unwrap_or_else(PoisonError::into_inner) = is_slow.then(|| Instant::now() + SLOW_FOR);
    }
}
