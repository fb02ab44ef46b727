//! Fills an empty table from a backup, under the table's own master secret.

use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};

use super::backup::Entry;
use super::repair_claims::repair_claims;
use crate::clock::Timestamp;
use crate::records::{AddressRecord, Delivery, JobStatus, Key, Kind, MailJob, Record, SigningKey, WebhookJob, record};
use crate::table::{Change, RawItem, Stored, Table};
use crate::{Engine, Result};

/// How many items are written at once.
const GROUP: usize = 100;

const NOT_SENT_AGAIN: &str = "Queued when the backup was made, and not sent again after the restore";

/// Is in the table while a restore is unfinished. Only a restore from the same backup can then continue.
#[derive(Serialize, Deserialize)]
struct Mark {
    source: String,
}

impl Mark {
    fn key() -> Key {
        Key::new("RESTORE", "-")
    }
}

record!(Mark, Kind::Restore, key = |_| Self::key());

pub enum Obstacle {
    /// With one of the records that it has.
    NotEmpty(Key),
    /// With that restore's source.
    OtherRestore(String),
}

pub struct Restore<'a> {
    engine: &'a Engine,
    unwritten: Vec<RawItem>,
    signing_keys: Vec<Key>,
    report: Report,
}

#[derive(Default)]
pub struct Report {
    pub records: u64,
    pub stopped_mails: u64,
    pub stopped_webhooks: u64,
    /// What accounts had to give up, in words.
    pub losses: Vec<String>,
}

/// The source of the restore that was begun in this table and not finished, if any.
pub async fn unfinished_restore(table: &Table) -> Result<Option<String>> {
    Ok(table.get::<Mark>(Mark::key()).await?.map(|mark| mark.into_inner().source))
}

impl<'a> Restore<'a> {
    /// `source` names the backup, and no other. After an obstacle nothing has changed.
    pub async fn begin(engine: &'a Engine, source: &str) -> Result<Result<Self, Obstacle>> {
        match unfinished_restore(&engine.table).await? {
            Some(other) if other != source => return Ok(Err(Obstacle::OtherRestore(other))),
            Some(_) => {}
            None => {
                let mut items = engine.table.every_item();
                while let Some(item) = items.try_next().await? {
                    if !is_incidental(&item)? {
                        return Ok(Err(Obstacle::NotEmpty(item.key())));
                    }
                }
                // Of two restores that both found the table empty, one gets the mark.
                engine.table.commit(Change::new().with(&Stored::new(Mark { source: source.to_owned() }))).await?;
            }
        }
        Ok(Ok(Self { engine, unwritten: Vec::new(), signing_keys: Vec::new(), report: Report::default() }))
    }

    pub async fn add(&mut self, Entry { mut item, opened }: Entry) -> Result<()> {
        let (key, now) = (item.key(), self.engine.clock.now());
        if let Some(opened) = opened {
            item.set_sealed(self.engine.keys.current().await.seal(&key.to_string(), opened.into_bytes())?);
        }
        match item.kind() {
            Some(Kind::Mail) => {
                self.report.stopped_mails += stop(&mut item, |job: &mut MailJob| &mut job.delivery, now)?;
            }
            Some(Kind::Webhook) => {
                self.report.stopped_webhooks += stop(&mut item, |job: &mut WebhookJob| &mut job.delivery, now)?;
            }
            Some(Kind::SigningKey) => self.signing_keys.push(key),
            _ => {}
        }
        self.report.records += 1;
        self.unwritten.push(item);
        if self.unwritten.len() == GROUP {
            self.engine.table.put_all(&std::mem::take(&mut self.unwritten)).await?;
        }
        Ok(())
    }

    pub async fn finish(self) -> Result<Report> {
        let table = &self.engine.table;
        table.put_all(&self.unwritten).await?;
        // The stack's own keys go only now, because an instance that found none would make another.
        if !self.signing_keys.is_empty() {
            let stored = table.partition::<SigningKey>(SigningKey::PARTITION).await?;
            let own = stored.iter().map(|key| key.item_key()).filter(|key| !self.signing_keys.contains(key));
            table.delete_all(&own.collect::<Vec<_>>()).await?;
        }
        let losses = repair_claims(self.engine).await?;
        table.delete_all(&[Mark::key()]).await?;
        Ok(Report { losses, ..self.report })
    }
}

/// What a stack that nobody uses yet can have, from its own start or from strangers' requests.
fn is_incidental(item: &RawItem) -> Result<bool> {
    Ok(match item.kind() {
        Some(Kind::SigningKey | Kind::Quota | Kind::Counter | Kind::Stats | Kind::Receipt | Kind::Inbox) => true,
        // Where one of these is a real account's, the account is found as well.
        Some(Kind::Event | Kind::LoginChallenge | Kind::ConsoleSession) => true,
        Some(Kind::Address) => {
            let address = item.read::<AddressRecord>()?;
            address.holder.is_none() && address.suppression.is_none()
        }
        _ => false,
    })
}

/// Fails a queued job before it is written, since the old stack may have sent it. Gives 1 if it was queued.
fn stop<T: Record>(item: &mut RawItem, delivery: fn(&mut T) -> &mut Delivery, now: Timestamp) -> Result<u64> {
    let mut job = item.read::<T>()?.into_inner();
    if delivery(&mut job).status != JobStatus::Queued {
        return Ok(0);
    }
    delivery(&mut job).finish(JobStatus::Failed, Some(NOT_SENT_AGAIN.to_owned()), now);
    *item = RawItem::of(&job)?;
    Ok(1)
}
