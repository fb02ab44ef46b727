//! Decides between sending a stream batch as it comes and working through a backlog, and does the latter.

use std::time::Duration;

use futures_util::{FutureExt, StreamExt, stream};
use mailproof_shared::Result;
use mailproof_shared::operations::delivery::drain::{Drainer, Line, note_empty, read_draining, recount};
use mailproof_shared::operations::delivery::outbox::{self, has_time};
use mailproof_shared::records::{Key, Lane, MailJob};
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep};

use crate::pacing::{Patience, batch_size};
use crate::{Booked, Mailer};

/// The template's `BatchSize`. A batch that is full means that the stream is behind.
const FULL_STREAM_BATCH: usize = 100;
/// Mail that would wait longer for its slots is a backlog. A reset waits for its shard's batch and then for its own slot,
/// so this must count the slots that other shards have taken.
const LONGEST_STREAM_WAIT: Duration = Duration::from_secs(2);
/// The next jobs are taken when the last of those before has this long to wait, which keeps the slots filled.
const LEAD: Duration = Duration::from_secs(1);
/// How long a new job usually takes at most to show in the index.
const INDEX_LAG: Duration = Duration::from_secs(1);

impl Mailer {
    /// Gives the number of jobs that it took.
    pub(crate) async fn on_new_jobs(&self, mut keys: Vec<Key>, deadline: Instant) -> Result<usize> {
        let (engine, rate) = (self.engine(), self.engine().settings.limits.send_rate as usize);
        let draining = read_draining(engine).await.unwrap_or_default();
        keys.retain(|key| MailJob::queued_at(key).is_none_or(|at| at >= draining.done_until));
        if draining.is_under_way {
            // The drainer finds these in the index. A reset does not depend on that, unless there is a flood of them.
            keys.retain(|key| Lane::of_key(key) == Lane::Recovery);
            keys.truncate((rate / 4).max(1));
        } else if keys.len() >= FULL_STREAM_BATCH
            || draining.slots_taken_for + Duration::from_secs(keys.len() as u64) / rate as u32 > LONGEST_STREAM_WAIT
        {
            return self.drain(deadline, true).await;
        }
        Ok(outbox::take_new(self, keys, deadline).await)
    }

    /// Sends all that is due. If another invocation is doing that, it waits to take over when that one's time is up.
    pub(crate) async fn on_tick(&self, deadline: Instant) -> Result<usize> {
        let is_under_way = || async { read_draining(self.engine()).await.is_ok_and(|draining| draining.is_under_way) };
        if is_under_way().await {
            recount(self.engine()).await;
            while has_time(deadline) && is_under_way().await {
                sleep(LEAD).await;
            }
        }
        self.drain(deadline, false).await
    }

    /// Takes jobs a second's worth at a time, while those before them wait for their slots and are sent.
    async fn drain(&self, deadline: Instant, knows_of_backlog: bool) -> Result<usize> {
        let (to_send, mut booked) = mpsc::channel(batch_size(self.engine()));
        let sending = stream::poll_fn(|context| booked.poll_recv(context));
        let sending = sending
            .for_each_concurrent(3 * batch_size(self.engine()).max(10), |mail| self.send_in_turn(mail).boxed())
            .boxed();
        let taking = async {
            let mut drainer = Drainer::default();
            let taken = self.take_all(&mut drainer, to_send, deadline, knows_of_backlog).await;
            drainer.release(self.engine(), None).await.and(taken)
        };
        tokio::join!(taking, sending).0
    }

    async fn take_all(
        &self,
        drainer: &mut Drainer,
        to_send: mpsc::Sender<Booked>,
        deadline: Instant,
        mut has_backlog: bool,
    ) -> Result<usize> {
        let (engine, size) = (self.engine(), batch_size(self.engine()));
        let (mut line, mut taken) = (Line::default(), 0);
        // The stream only brings mail that its request has counted.
        let mut is_counted = has_backlog;
        while has_time(deadline) && (!has_backlog || drainer.claim(engine).await?) {
            let looked_at = engine.clock.now();
            let keys = line.next(engine, size).await?;
            let jobs = self.outbox.lease_all(&keys).await;
            taken += jobs.len();
            // After an error the jobs stay leased, and a later tick takes them again.
            let booked = self.book(jobs, Patience::OfDrainer).await;
            let booked = booked.inspect_err(|error| tracing::error!(%error, "a batch of mail could not be booked"));
            let mut last_slot = looked_at;
            for mail in booked.unwrap_or_default() {
                last_slot = last_slot.max(mail.turn.slot.unwrap_or_default());
                drop(to_send.send(mail).await);
            }
            has_backlog = keys.len() == size;
            if has_backlog && !std::mem::replace(&mut is_counted, true) {
                recount(engine).await;
            }
            if !has_backlog && !drainer.has_claim() {
                note_empty(engine).await;
                break;
            }
            sleep(last_slot.since(engine.clock.now() + LEAD)).await;
            if !has_backlog {
                // The stream has been leaving its jobs to us, so we look once more after it has taken over again.
                drainer.release(engine, Some(looked_at)).await?;
                sleep(INDEX_LAG).await;
            }
        }
        Ok(taken)
    }
}
