//! The room that the whole stack has to send mail, which every request for a mail needs to know.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::clock::Timestamp;
use crate::records::{Backlog, Key, Lane, Quota, Shares};
use crate::table::{Batch, Stored};
use crate::{Engine, Result};

/// A busy instance reads it only this often, so the reads of these two items grow with instances and not with requests.
const FRESH_FOR: Duration = Duration::from_millis(100);
/// With fewer mails than this left in a share of today's cap, every request reads for itself.
const NEAR_CAP: i32 = 2000;
/// Nobody is told of a shorter one.
const NOTICEABLE_DELAY: Duration = Duration::from_secs(20);

pub(crate) struct Room {
    /// With the backlog counted against today's cap, as the mailer is about to count it.
    pub quota: Quota,
    pub backlog: Backlog,
    pub shares: Shares,
    read_at: Timestamp,
}

impl Room {
    /// When the backlog is likely to let a new mail leave, unless that is within moments.
    pub fn turn_at(&self, engine: &Engine, lane: Lane) -> Option<Timestamp> {
        let wait = self.backlog.expected_wait(lane, engine.settings.limits.send_rate);
        (wait > NOTICEABLE_DELAY).then(|| engine.clock.now() + wait)
    }

    /// The same for the backlog and the daily cap together.
    pub fn leaves_at(&self, engine: &Engine, lane: Lane) -> Option<Timestamp> {
        let now = engine.clock.now();
        let open_day = self.quota.open_day(lane.row().2, self.shares, now);
        (open_day.since(now) > NOTICEABLE_DELAY).then_some(open_day).max(self.turn_at(engine, lane))
    }
}

#[derive(Default)]
pub(crate) struct RoomCache(Mutex<Option<Arc<Room>>>);

impl Engine {
    pub(crate) async fn read_room(&self) -> Result<Arc<Room>> {
        Ok(self.read_with_room(Vec::new()).await?.1)
    }

    /// Reads `keys`, and in the same call the room to send unless a fresh copy is at hand.
    pub(crate) async fn read_with_room(&self, mut keys: Vec<Key>) -> Result<(Batch, Arc<Room>)> {
        let (now, rate) = (self.clock.now(), self.settings.limits.send_rate);
        let cached = self.room_cache.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if let Some(room) = cached.filter(|room| now.since(room.read_at) < FRESH_FOR) {
            return Ok((self.table.get_many(&keys).await?, room));
        }
        keys.extend([Quota::key(), Backlog::key()]);
        // Mail goes on if the backlog cannot be read.
        let mut batch = self.table.get_batch_sparing(&keys, Some(&Backlog::key())).await?;
        let backlog: Backlog = batch.take(&Backlog::key()).ok().flatten().map(Stored::into_inner).unwrap_or_default();
        let mut quota: Quota = batch.take(&Quota::key())?.map(Stored::into_inner).unwrap_or_default();
        let (shares, today) = (self.shares().await?, now.start_of_day());
        for lane in Lane::ALL.into_iter().filter(|lane| backlog.mails(*lane, rate) > 0) {
            quota.count(lane.row().2, backlog.mails(lane, rate).try_into().unwrap_or(i32::MAX), today, now);
        }
        let has_ample_room = |lane: &Lane| {
            let (mut later, class) = (quota.clone(), lane.row().2);
            later.count(class, NEAR_CAP, today, now);
            later.open_day(class, shares, now) == today
        };
        let may_be_reused = Lane::ALL.iter().all(has_ample_room) && quota.brakes.in_force(now).next().is_none();
        let room = Arc::new(Room { quota, backlog, shares, read_at: now });
        *self.room_cache.0.lock().unwrap_or_else(PoisonError::into_inner) = may_be_reused.then(|| room.clone());
        Ok((batch, room))
    }
}
