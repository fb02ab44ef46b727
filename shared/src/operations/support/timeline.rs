//! What has happened to an address, gathered from the partitions that hold it. No entry has a secret.

use std::collections::HashSet;

use futures_util::{StreamExt, TryStreamExt, stream};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::person::{PAGE_SIZE, Person, ShownPerson};
use crate::clock::Timestamp;
use crate::records::{Account, AddressRecord, Event, Job, Key, MailJob, SignUp, Suppression, Verification};
use crate::table::{Order, Stored};
use crate::transaction::{AT_ONCE, PENDING_FOR, list_entries, read_verification};
use crate::values::{Address, VerificationId};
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
    /// The id of the verification that the entry is about.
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

/// Each list has the newest first.
#[derive(Default)]
pub(super) struct History {
    /// The address that the story is about. A person's verifications can be at others too.
    email: Option<Address>,
    pub events: Vec<Event>,
    pub mails: Vec<Stored<MailJob>>,
    pub sign_ups: Vec<(Timestamp, bool)>,
    pub verifications: Vec<Stored<Verification>>,
    /// Those whose references were followed.
    pub people: Vec<ShownPerson>,
}

impl History {
    /// What the account and the address list, and all verifications of the people among that.
    /// `asked_for` is read even if the address no longer lists it.
    pub async fn of_address(
        engine: &Engine,
        email: Option<&Address>,
        account: Option<&Account>,
        record: Option<&AddressRecord>,
        asked_for: Option<&VerificationId>,
    ) -> Result<Self> {
        let (mut history, now) = (Self { email: email.cloned(), ..Self::default() }, engine.clock.now());
        let mut places: Vec<Key> = record.iter().flat_map(|it| it.traces()).map(|(pk, sk)| Key::new(pk, sk)).collect();
        places.extend(account.map(|account| Key::new(Account::partition(account.id), "")));
        for listed in record.iter().flat_map(|record| record.sign_ups.iter().rev().take(MOST_SIGN_UPS)) {
            places.push(Key::new(Account::partition(listed.id), ""));
            let is_pending =
                listed.expires_at > now && engine.table.get::<SignUp>(SignUp::key(listed.id)).await?.is_some();
            history.sign_ups.push((listed.expires_at - PENDING_FOR, is_pending));
        }
        let mut seen = HashSet::new();
        for place in places.iter().filter(|place| place.verification().is_none() && seen.insert(*place)) {
            let prefix = if place.sk.is_empty() { MailJob::PREFIX } else { &place.sk };
            history.mails.extend(newest(engine, &place.pk, prefix).await?);
            if place.account().is_some() {
                let events = newest(engine, &place.pk, Event::PREFIX).await?;
                history.events.extend(events.into_iter().map(Stored::into_inner));
            }
        }
        history.events.retain(|event| event.expires_at > now);
        history.events.sort_by(|a, b| b.id.cmp(&a.id));
        let ids = places.iter().filter_map(Key::verification).chain(asked_for.cloned()).collect();
        history.add_verifications(engine, ids).await?;
        for person in Vec::from_iter(history.verifications.iter().filter_map(Person::of)) {
            if history.people.iter().all(|shown| shown.person != person) {
                history.add_person(engine, person, None).await?;
            }
        }
        Ok(history)
    }

    /// `verification`, and one page of its person's others. It has nothing of any other app or account.
    pub async fn of_person(engine: &Engine, verification: &Stored<Verification>, after: Option<&str>) -> Result<Self> {
        let mut history = Self { email: Some(verification.email.clone()), ..Self::default() };
        history.add_verifications(engine, vec![verification.id.clone()]).await?;
        if let Some(person) = Person::of(verification) {
            history.add_person(engine, person, after).await?;
        }
        Ok(history)
    }

    async fn add_person(&mut self, engine: &Engine, person: Person, after: Option<&str>) -> Result<()> {
        let (entries, next) = list_entries(engine, person.scope(), &person.reference, PAGE_SIZE, after).await?;
        self.add_verifications(engine, entries.iter().map(|entry| entry.verification.clone()).collect()).await?;
        let theirs = self.verifications.iter().filter(|it| Person::of(it).as_ref() == Some(&person));
        let mut seen = HashSet::new();
        let emails = theirs.map(|it| it.email.as_str().to_owned()).filter(|email| seen.insert(email.clone())).collect();
        self.people.push(ShownPerson { person, emails, next });
        Ok(())
    }

    /// Reads those that it does not have yet, with their mails.
    async fn add_verifications(&mut self, engine: &Engine, mut ids: Vec<VerificationId>) -> Result<()> {
        let mut seen: HashSet<String> = self.verifications.iter().map(|it| it.id.to_string()).collect();
        ids.retain(|id| seen.insert(id.to_string()));
        let reads: Vec<_> = ids.iter().map(|id| read_with_mails(engine, id)).collect();
        let found: Vec<_> = stream::iter(reads).buffered(AT_ONCE).try_collect().await?;
        for (verification, mails) in found.into_iter().flatten() {
            self.verifications.push(verification);
            self.mails.extend(mails);
        }
        self.mails.sort_by(|a, b| b.key.sk.cmp(&a.key.sk));
        self.verifications.sort_by_key(|it| std::cmp::Reverse(it.created_at));
        Ok(())
    }

    /// Those at the address that the story is about.
    pub fn own_verifications(&self) -> impl Iterator<Item = &Stored<Verification>> {
        self.verifications.iter().filter(|it| Some(&it.email) == self.email.as_ref())
    }

    /// Leaves out the mails of verifications at a person's other addresses.
    pub fn own_mails(&self) -> impl Iterator<Item = &Stored<MailJob>> {
        let is_own = |id: VerificationId| self.own_verifications().any(|it| it.id == id);
        self.mails.iter().filter(move |job| job.key.verification().is_none_or(is_own))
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
            id: job.key.verification().map(|id| id.to_string()),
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

    /// Where the person was last seen. An admin's address says nothing of that, and a failed request or a decoy may be
    /// a stranger's.
    pub fn last_ip(&self, with_failures: bool) -> Option<&str> {
        let events = self.events.iter().filter(|it| it.actor.is_none() && (with_failures || it.failure.is_none()));
        let events = events.filter_map(|it| Some((it.at, it.ip.as_deref()?)));
        let verifications = self.own_verifications().filter(|it| !it.terms().is_decoy);
        let verifications = verifications.filter_map(|it| Some((it.created_at, it.client_ip.as_deref()?)));
        events.chain(verifications).max().map(|(_, ip)| ip)
    }
}

/// A decoy's mail is left out: it is queued like any other, but never sent.
async fn read_with_mails(
    engine: &Engine,
    id: &VerificationId,
) -> Result<Option<(Stored<Verification>, Vec<Stored<MailJob>>)>> {
    let Some(verification) = read_verification(engine, id).await? else { return Ok(None) };
    let mails = match verification.terms().is_decoy {
        true => Vec::new(),
        false => newest(engine, &Verification::key(id).pk, MailJob::PREFIX).await?,
    };
    Ok(Some((verification, mails)))
}

async fn newest<T: DeserializeOwned>(engine: &Engine, partition: &str, prefix: &str) -> Result<Vec<Stored<T>>> {
    Ok(engine.table.page(partition, prefix, Order::NewestFirst, MOST_SHOWN, None).await?.records)
}
