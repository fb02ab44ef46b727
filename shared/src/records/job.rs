//! The outbox: mail and webhooks that are committed with the change that caused them, and sent afterwards.

use std::time::Duration;

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};
use url::Url;

use super::{Key, Kind, MAIL_KEPT_FOR, MailClass, MailMark, Queue, Record, Verification};
use crate::clock::{Timestamp, days};
use crate::logs::mask_addresses;
use crate::values::{Sealed, TokenHash, sortable_id};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum JobStatus {
    Queued,
    Sent,
    Failed,
    Bounced,
    Complained,
}

/// How far a job has got.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Delivery {
    pub status: JobStatus,
    /// The latest failure, or why the job is held.
    pub reason: Option<String>,
    pub attempts: u32,
    pub created_at: Timestamp,
    /// Zero at first, so that a worker whose clock is behind the writer's can take the job at once.
    pub not_before: Timestamp,
    pub give_up_at: Timestamp,
    pub finished_at: Option<Timestamp>,
}

/// Why a queued job waits. It is stored as the start of the job's `reason`, which people read.
#[doc(hidden)]
#[non_exhaustive]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hold {
    DailyCap,
    SendRate,
    Brake,
    /// An SMTP server has the whole message, and did not say whether it took it.
    Unconfirmed,
    /// The last attempt failed in any other way.
    Failure,
}

impl Hold {
    pub const fn reason(self) -> &'static str {
        match self {
            Self::DailyCap => "Held: the daily sending cap is reached",
            Self::SendRate => "Held: the sending rate is reached",
            Self::Brake => "Held: too much mail of its source has bounced or been reported as spam",
            Self::Unconfirmed => "Handed over, and not confirmed: ",
            Self::Failure => "",
        }
    }
}

impl Delivery {
    /// None for a job that is finished, or that no worker has put back yet.
    #[doc(hidden)]
    pub fn held_by(&self) -> Option<Hold> {
        let reason = self.reason.as_ref().filter(|_| self.status == JobStatus::Queued)?;
        let holds = [Hold::DailyCap, Hold::SendRate, Hold::Brake, Hold::Unconfirmed, Hold::Failure];
        holds.into_iter().find(|hold| reason.starts_with(hold.reason()))
    }

    pub(crate) fn new(now: Timestamp, worth_trying_for: Duration) -> Self {
        Self {
            status: JobStatus::Queued,
            reason: None,
            attempts: 0,
            created_at: now,
            not_before: Timestamp::default(),
            give_up_at: now + worth_trying_for,
            finished_at: None,
        }
    }

    pub fn hold(&mut self, until: Timestamp, reason: String) {
        self.not_before = until.min(self.give_up_at);
        self.reason = Some(reason);
    }

    /// Waits from half to all of `first` doubled for each earlier attempt, up to `longest`.
    pub fn back_off(&mut self, now: Timestamp, first: Duration, longest: Duration, reason: String) {
        let wait = first.saturating_mul(2_u32.saturating_pow(self.attempts.saturating_sub(1))).min(longest);
        self.hold(now + wait.mul_f64(rand::random_range(0.5..=1.0)), reason);
    }

    pub fn finish(&mut self, status: JobStatus, reason: Option<String>, now: Timestamp) {
        self.status = status;
        self.reason = reason;
        self.finished_at = Some(now);
    }

    fn due(&self, queue: Queue) -> Option<(Queue, Timestamp)> {
        (self.status == JobStatus::Queued).then_some((queue, self.not_before.max(self.created_at)))
    }

    /// A queued job has no TTL: it must not vanish without a recorded result.
    fn reclaim_at(&self) -> Option<Timestamp> {
        self.finished_at.map(|at| at + MAIL_KEPT_FOR)
    }
}

/// A record that a worker leases and delivers.
pub trait Job: Record {
    /// Its queue, or the middle one of several.
    const QUEUE: Queue;
    /// How its sort key begins. The template's stream filters match on this.
    const PREFIX: &'static str;
}

/// Lives in the partition of the account, registration, verification or organization that it is for.
#[derive(Serialize, Deserialize)]
pub struct MailJob {
    #[serde(flatten)]
    pub key: Key,
    pub letter: String,
    pub app: String,
    /// The link that the mail carries, or the challenge that its sign-in code answers.
    pub link: Option<TokenHash>,
    /// The UTC day whose cap the mail has been counted against.
    pub booked_day: Option<Timestamp>,
    pub delivery: Delivery,
    /// A [`super::MailPayload`]; erased when the job finishes.
    pub sealed: Option<Sealed>,
}

impl MailJob {
    /// The name under which a provider is given [`Self::tag`], and hands it back in its reports.
    pub const TAG_NAME: &str = "mailproof_job";
    /// The most urgent first.
    pub const QUEUES: &[Queue] = &[Queue::UrgentMail, Queue::Mail, Queue::BulkMail];

    pub(crate) fn new_key(partition: &str, marks: impl Iterator<Item = MailMark>, now: Timestamp) -> Key {
        let marks: String = marks.map(MailMark::letter).collect();
        Key::new(partition, format!("{}{}{marks}", Self::PREFIX, sortable_id(now)))
    }

    /// Its key, in the characters that SES allows in a message tag.
    pub fn tag(&self) -> String {
        URL_SAFE_NO_PAD.encode(self.key.to_string())
    }

    pub fn key_in_tag(tag: &str) -> Option<Key> {
        let text = String::from_utf8(URL_SAFE_NO_PAD.decode(tag).ok()?).ok()?;
        text.split_once('|')
            .map(|(pk, sk)| Key::new(pk, sk))
            .filter(|key| !key.pk.is_empty() && key.sk.starts_with(Self::PREFIX))
    }

    /// From the time in its sort key.
    pub fn queued_at(key: &Key) -> Option<Timestamp> {
        u64::from_str_radix(key.sk.strip_prefix(Self::PREFIX)?.get(..12)?, 16).ok().map(Timestamp::from_millis)
    }

    /// The first release's keys do not mark recovery mail.
    pub fn class(&self) -> MailClass {
        if MailClass::is_recovery_letter(&self.letter) { MailClass::Recovery } else { MailClass::of_key(&self.key) }
    }

    /// The class whose share of the daily cap it uses.
    #[doc(hidden)]
    pub fn cap_class(&self) -> MailClass {
        if MailMark::NoReserve.is_on(&self.key) { MailClass::Keyed } else { self.class() }
    }

    /// `reason` as it may be stored. It can quote the address, which must not outlast an erasure in another partition.
    pub fn keepable(&self, reason: &str) -> String {
        let is_erased_with_it = self.key.account().is_some() || self.key.verification().is_some();
        if is_erased_with_it { reason.to_owned() } else { mask_addresses(reason) }
    }
}

impl Job for MailJob {
    const QUEUE: Queue = Queue::Mail;
    const PREFIX: &'static str = "MAIL#";
}

impl Record for MailJob {
    const KIND: Kind = Kind::Mail;

    fn item_key(&self) -> Key {
        self.key.clone()
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        // A verification shows its mail for as long as it can be fetched, and may end a week after it.
        let longer = self.key.verification().map_or(Duration::ZERO, |_| Verification::LONGEST_LIFE);
        self.delivery.reclaim_at().map(|at| at + longer)
    }

    fn due(&self) -> Option<(Queue, Timestamp)> {
        self.delivery.due(self.class().queue())
    }
}

/// One event for one endpoint. It has its own partition, because `account.deleted` outlives the account's.
#[derive(Serialize, Deserialize)]
pub struct WebhookJob {
    pub id: String,
    /// The `webhook-id` header: the same on every attempt and replay.
    pub event_id: String,
    pub event_type: String,
    pub app: String,
    pub url: Url,
    pub delivery: Delivery,
    /// The body. Kept after a failure, for replay; a delivered job is deleted.
    pub sealed: Sealed,
}

impl WebhookJob {
    /// How long a delivery is retried.
    pub const RETRIED_FOR: Duration = days(3);
    pub const EVENT_TYPES: [&str; 12] = [
        "account.registered",
        "account.deleted",
        "email.verification_sent",
        "email.verification_failed",
        "email.verified",
        "email.unverified",
        "email.changed",
        "email.bounced",
        "email.complained",
        "verification.verified",
        "verification.canceled",
        "verification.undeliverable",
    ];

    pub fn key(id: &str) -> Key {
        Key::new(format!("WEBHOOK#{id}"), Self::PREFIX)
    }
}

impl Job for WebhookJob {
    const QUEUE: Queue = Queue::Webhook;
    const PREFIX: &'static str = "WEBHOOK";
}

impl Record for WebhookJob {
    const KIND: Kind = Kind::Webhook;

    fn item_key(&self) -> Key {
        Self::key(&self.id)
    }

    fn reclaim_at(&self) -> Option<Timestamp> {
        self.delivery.reclaim_at()
    }

    fn due(&self) -> Option<(Queue, Timestamp)> {
        self.delivery.due(Queue::Webhook).or(self.delivery.finished_at.map(|at| (Queue::FailedWebhook, at)))
    }

    fn is_empty(&self) -> bool {
        self.delivery.status == JobStatus::Sent
    }
}
