//! What has happened to an address, gathered from the partitions that hold it. No entry has a secret.

use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use crate::clock::Timestamp;
use crate::records::{Account, AddressRecord, Event, Job, Key, MailJob, SignUp, Suppression, Verification};
use crate::table::{Order, Stored};
use crate::transaction::{PENDING_FOR, read_verification};
use crate::values::VerificationId;
use crate::{Engine, Result};

/// Of each sort, from one partition.
const MOST_SHOWN: i32 = 40;
const MOST_SIGN_UPS: usize = 8;

#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub at: String,
    /// `event`, `mail`, `delivery`, `sign_up`, `verification`, `wrong_codes` or `suppression`.
    pub kind: &'static str,
    /// An event's type, a mail's template, or a suppression's cause.
    pub r#type: Option<String>,
    /// A mail's fate, a verification's status, an event's outcome, or whether a sign-up is `pending` or `expired`.
    pub status: Option<String>,
    /// Why it failed or waits, or why an admin did it.
    pub reason: Option<String>,
    pub actor: Option<String>,
    pub ip: Option<String>,
    pub app: Option<String>,
    /// A verification's.
    pub id: Option<String>,
    /// Your own id for the person, from a verification.
    pub reference: Option<String>,
    /// Of wrong codes.
    pub count: Option<u64>,
}

impl Entry {
    pub(super) fn new(kind: &'static str, at: Timestamp) -> Self {
        Self { kind, at: at.rfc3339(), ..Self::default() }
    }
}

fn word(value: impl Serialize) -> Option<String> {
    json!(value).as_str().map(str::to_owned)
}

#[derive(Default)]
pub(super) struct History {
    pub events: Vec<Event>,
    pub mails: Vec<Stored<MailJob>>,
    pub sign_ups: Vec<(Timestamp, bool)>,
    pub verifications: Vec<Stored<Verification>>,
}

impl History {
    /// Newest first in each list. `asked_for` is read even if the address no longer lists it.
    pub async fn read(
        engine: &Engine,
        account: Option<&Account>,
        record: Option<&AddressRecord>,
        asked_for: Option<&VerificationId>,
    ) -> Result<Self> {
        let (mut history, now) = (Self::default(), engine.clock.now());
        let mut places: Vec<Key> = record.iter().flat_map(|it| it.traces()).map(|(pk, sk)| Key::new(pk, sk)).collect();
        places.extend(asked_for.map(|id| Key::new(Verification::key(id).pk, "")));
        places.extend(account.map(|account| Key::new(Account::partition(account.id), "")));
        for listed in record.iter().flat_map(|record| record.sign_ups.iter().rev().take(MOST_SIGN_UPS)) {
            places.push(Key::new(Account::partition(listed.id), ""));
            let is_pending =
                listed.expires_at > now && engine.table.get::<SignUp>(SignUp::key(listed.id)).await?.is_some();
            history.sign_ups.push((listed.expires_at - PENDING_FOR, is_pending));
        }
        let mut seen = std::collections::HashSet::new();
        for place in places.iter().filter(|place| seen.insert(*place)) {
            let prefix = if place.sk.is_empty() { MailJob::PREFIX } else { &place.sk };
            history.mails.extend(newest(engine, &place.pk, prefix).await?);
            if place.account().is_some() {
                history
                    .events
                    .extend(newest(engine, &place.pk, Event::PREFIX).await?.into_iter().map(Stored::into_inner));
            } else if let Some(id) = place.verification() {
                history.verifications.extend(read_verification(engine, &id).await?);
            }
        }
        history.events.retain(|event| event.expires_at > now);
        history.events.sort_by(|a, b| b.id.cmp(&a.id));
        history.mails.sort_by(|a, b| b.key.sk.cmp(&a.key.sk));
        history.verifications.sort_by_key(|it| std::cmp::Reverse(it.created_at));
        Ok(history)
    }

    pub fn entries(&self, suppression: Option<&Suppression>, now: Timestamp) -> Vec<Entry> {
        let suppression = suppression.map(|it| Entry {
            r#type: word(it.cause),
            reason: Some(it.detail.clone()),
            ..Entry::new("suppression", it.at)
        });
        let mails = self.mails.iter().map(|job| Entry {
            r#type: Some(job.letter.clone()),
            status: word(job.delivery.status),
            reason: job.delivery.reason.clone(),
            app: Some(job.app.clone()),
            ..Entry::new("mail", job.delivery.created_at)
        });
        let deliveries = self.mails.iter().filter_map(|job| {
            Some(Entry { app: Some(job.app.clone()), ..Entry::new("delivery", job.delivered_at()?) })
        });
        let events = self.events.iter().map(|event| Entry {
            r#type: word(event.action),
            status: word(if event.failure.is_some() { "failure" } else { "success" }),
            reason: event.failure.clone().or(event.note.clone()),
            actor: event.actor.clone(),
            ip: event.ip.clone(),
            ..Entry::new("event", event.at)
        });
        let verifications = self.verifications.iter().map(|it| Entry {
            status: word(it.status(now)),
            app: Some(it.app.clone()),
            id: Some(it.id.to_string()),
            reference: it.reference.clone(),
            ip: it.client_ip.clone(),
            ..Entry::new("verification", it.created_at)
        });
        let sign_ups = self.sign_ups.iter().map(|(at, is_pending)| Entry {
            status: word(if *is_pending { "pending" } else { "expired" }),
            ..Entry::new("sign_up", *at)
        });
        suppression
            .into_iter()
            .chain(deliveries)
            .chain(mails)
            .chain(events)
            .chain(verifications)
            .chain(sign_ups)
            .collect()
    }

    /// Where the person was last seen. An admin's address says nothing of that, and a failed request may be a stranger's.
    pub fn last_ip(&self, with_failures: bool) -> Option<&str> {
        let events = self.events.iter().filter(|it| it.actor.is_none() && (with_failures || it.failure.is_none()));
        let events = events.filter_map(|it| Some((it.at, it.ip.as_deref()?)));
        let verifications = self.verifications.iter().filter_map(|it| Some((it.created_at, it.client_ip.as_deref()?)));
        events.chain(verifications).max().map(|(_, ip)| ip)
    }
}

async fn newest<T: DeserializeOwned>(engine: &Engine, partition: &str, prefix: &str) -> Result<Vec<Stored<T>>> {
    Ok(engine.table.page(partition, prefix, Order::NewestFirst, MOST_SHOWN, None).await?.records)
}
