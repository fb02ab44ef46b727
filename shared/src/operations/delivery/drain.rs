//! Works through a backlog of mail: which jobs are next, and which invocation of the mailer takes them.

use std::collections::{HashSet, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use futures_util::future::try_join_all;

use super::brake::read_quota;
use crate::clock::Timestamp;
use crate::records::{Key, Lane, MailJob, TURNS_FOR_ONE_BULK};
use crate::table::{Change, DueCursor, Stored, until_settled};
use crate::transaction::{count_backlog, empty_backlog, recount_backlog};
use crate::values::random_hex;
use crate::{Engine, Result};

/// A drainer that has died is replaced after so long.
const CLAIM_LASTS: Duration = Duration::from_secs(10);
const RENEWED_AFTER: Duration = Duration::from_secs(4);
/// A job can reach the index this long after the time in its key.
const LATEST_ARRIVAL: Duration = Duration::from_secs(10);

/// One lane's jobs that are due, oldest first.
#[derive(Default)]
struct LaneReader {
    next: VecDeque<Key>,
    cursor: Option<DueCursor>,
    /// The index goes on listing a job until it is sent, and for a moment after.
    seen: HashSet<u64>,
    hasher: RandomState,
}

impl LaneReader {
    async fn fill(&mut self, engine: &Engine, lane: Lane, wanted: usize) -> Result<()> {
        let mut has_reopened = false;
        while self.next.len() < wanted {
            let cursor = match &mut self.cursor {
                Some(cursor) if !cursor.is_finished() => cursor,
                _ if std::mem::replace(&mut has_reopened, true) => break,
                cursor => cursor.insert(DueCursor::of_lane(lane, engine.clock.now())),
            };
            let found = engine.table.next_due(cursor, wanted.clamp(25, 250) as i32).await?.into_iter();
            let new = found.filter(|due| self.seen.insert(self.hasher.hash_one((&due.key, due.at.millis()))));
            self.next.extend(new.map(|due| due.key));
        }
        Ok(())
    }
}

/// The due jobs of all lanes, in the order in which they are to leave.
#[non_exhaustive]
#[derive(Default)]
pub struct Line {
    lanes: [LaneReader; Lane::ALL.len()],
    turn: usize,
}

impl Line {
    /// Fewer than `count` if no more are due. The lanes take turns, and within the result the most urgent come first.
    pub async fn next(&mut self, engine: &Engine, count: usize) -> Result<Vec<Key>> {
        let fills = self.lanes.iter_mut().zip(Lane::ALL).map(|(reader, lane)| reader.fill(engine, lane, count));
        try_join_all(fills.collect::<Vec<_>>()).await?;
        let mut keys = Vec::new();
        while keys.len() < count && self.lanes.iter().any(|reader| !reader.next.is_empty()) {
            let (round, index) = (self.turn / Lane::ALL.len(), self.turn % Lane::ALL.len());
            if Lane::ALL[index] != Lane::Bulk || (round + 1) % usize::from(TURNS_FOR_ONE_BULK) == 0 {
                keys.extend(self.lanes[index].next.pop_front());
            }
            self.turn += 1;
        }
        keys.sort_by_key(|key| Lane::of_key(key) as usize);
        Ok(keys)
    }
}

/// Only one invocation at a time works through a backlog, so that mail leaves in order.
#[non_exhaustive]
pub struct Drainer {
    id: String,
    claimed_at: Option<Timestamp>,
}

/// What the quota says of the drainers.
#[non_exhaustive]
#[derive(Default)]
pub struct Draining {
    pub is_under_way: bool,
    /// All mail that was queued before this has been taken.
    pub done_until: Timestamp,
    /// How far ahead mail that has been taken fills the slots.
    pub slots_taken_for: Duration,
}

pub async fn read_draining(engine: &Engine) -> Result<Draining> {
    let quota = read_quota(engine).await?;
    let is_under_way = quota.drainer.as_ref().is_some_and(|(_, until)| *until > engine.clock.now());
    let slots_taken_for = quota.slots_taken_for(engine.clock.now());
    Ok(Draining { is_under_way, done_until: quota.drained_until.unwrap_or_default(), slots_taken_for })
}

impl Default for Drainer {
    fn default() -> Self {
        Self { id: random_hex::<8>(), claimed_at: None }
    }
}

impl Drainer {
    pub fn has_claim(&self) -> bool {
        self.claimed_at.is_some()
    }

    /// Takes the backlog on, or keeps it. False if another invocation has it.
    pub async fn claim(&mut self, engine: &Engine) -> Result<bool> {
        if self.claimed_at.is_none_or(|at| at + RENEWED_AFTER <= engine.clock.now()) {
            let claim = until_settled(|| async {
                let (mut quota, now) = (read_quota(engine).await?, engine.clock.now());
                if quota.drainer.as_ref().is_some_and(|(id, until)| *id != self.id && *until > now) {
                    return Ok(None);
                }
                quota.drainer = Some((self.id.clone(), now + CLAIM_LASTS));
                engine.table.commit(Change::new().with(&quota)).await.map(|()| Some(now))
            });
            self.claimed_at = claim.await?;
        }
        Ok(self.has_claim())
    }

    /// Gives up the claim, if it has one. `found_none_at` is when the line was found empty, if it was.
    pub async fn release(&mut self, engine: &Engine, found_none_at: Option<Timestamp>) -> Result<()> {
        if self.claimed_at.take().is_none() {
            return Ok(());
        }
        until_settled(|| async {
            let mut quota = read_quota(engine).await?;
            quota.drainer.take_if(|(id, _)| *id == self.id);
            quota.drained_until = quota.drained_until.max(found_none_at.map(|at| at - LATEST_ARRIVAL));
            engine.table.commit(Change::new().with(&quota)).await
        })
        .await
    }
}

/// Takes jobs off the count of the backlog when the mailer gets to them.
pub async fn leave_backlog(engine: &Engine, jobs: &[Stored<MailJob>]) {
    count_backlog(engine, jobs.iter().map(|job| &job.key).collect::<Vec<_>>(), -1).await;
}

/// For a tick that finds a backlog.
pub async fn recount(engine: &Engine) {
    if let Err(error) = recount_backlog(engine).await {
        tracing::warn!(%error, "the backlog could not be counted again");
    }
}

/// For when no mail is due.
pub async fn note_empty(engine: &Engine) {
    empty_backlog(engine).await;
}
