//! The mails of a story that wait for the backlog, the daily cap or the brake, and until when.

use schemars::JsonSchema;
use serde::Serialize;

use super::timeline::History;
use crate::engine::Room;
use crate::records::{Hold, JobStatus, Key, Lane, MailJob};
use crate::table::Stored;
use crate::{Engine, Result};

#[derive(Clone, Copy, PartialEq, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum WaitsFor {
    SendRate,
    DailyCap,
    Brake,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct WaitingMail {
    #[serde(skip)]
    pub key: Key,
    /// The `at` of its entry in the timeline.
    queued_at: String,
    /// The id of its verification, if it has one.
    verification: Option<String>,
    pub waits_for: WaitsFor,
    /// When it is expected to leave.
    until: String,
    /// Its link or code runs out first, so it is given up at `until` instead.
    expires_first: bool,
    /// With `brake`, the source to release.
    source: Option<String>,
}

/// The newest first.
pub(super) async fn read(engine: &Engine, history: &History) -> Result<Vec<WaitingMail>> {
    let queued: Vec<_> = history.mails.iter().filter(|job| job.delivery.status == JobStatus::Queued).collect();
    if queued.is_empty() {
        return Ok(Vec::new());
    }
    let room = engine.read_room().await?;
    Ok(queued.into_iter().filter_map(|job| wait_of(engine, &room, history, job)).collect())
}

fn wait_of(engine: &Engine, room: &Room, history: &History, job: &Stored<MailJob>) -> Option<WaitingMail> {
    let (delivery, id, now) = (&job.delivery, job.key.verification(), engine.clock.now());
    let (waits_for, until) = match delivery.held_by() {
        Some(Hold::DailyCap) => (WaitsFor::DailyCap, delivery.not_before),
        // A release has set `not_before` back.
        Some(Hold::Brake) if delivery.not_before <= delivery.created_at => (WaitsFor::SendRate, now),
        Some(Hold::Brake) => (WaitsFor::Brake, delivery.not_before),
        Some(Hold::Failure | Hold::Unconfirmed) => return None,
        hold => {
            // Only a verification keeps the estimate from when it was queued. Other mail leaves before a new one would.
            let verification = history.verifications.iter().find(|it| Some(&it.id) == id.as_ref());
            let estimate = verification.and_then(|it| it.added.leaves_at).filter(|at| *at > now);
            let turn_at = estimate.or_else(|| room.turn_at(engine, Lane::of_key(&job.key)));
            (WaitsFor::SendRate, turn_at.max(hold.map(|_| delivery.not_before))?)
        }
    };
    let source = job.added.source.as_ref().filter(|_| waits_for == WaitsFor::Brake);
    Some(WaitingMail {
        key: job.key.clone(),
        queued_at: delivery.created_at.rfc3339(),
        verification: id.map(|id| id.to_string()),
        waits_for,
        until: until.max(now).min(delivery.give_up_at).rfc3339(),
        expires_first: until >= delivery.give_up_at,
        source: source.map(|own| room.quota.brakes.on(own, now).map_or(own, |brake| &brake.source).0.clone()),
    })
}
