//! One attempt at a state change, gathered with its audit event and outbox jobs into one transaction.

use super::Caller;
use super::backlog::count_backlog;
use super::limits::Limited;
use super::refund::Refund;
use crate::clock::Timestamp;
use crate::records::{Account, Action, Erasure, Event, Inbox, Key, MailSource};
use crate::table::{Change, Stored};
use crate::values::{AccountId, Address, random_hex, sortable_id};
use crate::{Engine, Error, Result};

pub(crate) struct Draft<'a> {
    pub engine: &'a Engine,
    pub caller: &'a Caller,
    pub now: Timestamp,
    pub change: Change,
    /// Kept apart until the commit, because several mails can count against one.
    pub inboxes: Vec<Stored<Inbox>>,
    /// The recipient and the key of each mail that it queues.
    pub mails: Vec<(Address, Key)>,
    /// How many events it has for webhooks.
    pub events: u32,
    /// Its next mail is the first of a sign-up or a verification.
    pub starts: bool,
    /// For the figures: an app, and when the mail that has now verified an address in it was queued.
    pub verifies: Option<(String, Timestamp)>,
    /// Who causes its mail, if the brake may slow that.
    pub source: Option<MailSource>,
    /// What is given back after the commit.
    pub refund: Option<Refund>,
}

impl<'a> Draft<'a> {
    pub fn new(engine: &'a Engine, caller: &'a Caller) -> Self {
        Self {
            engine,
            caller,
            now: engine.clock.now(),
            change: Change::new(),
            inboxes: Vec::new(),
            mails: Vec::new(),
            events: 0,
            starts: false,
            verifies: None,
            source: None,
            refund: None,
        }
    }

    pub fn audit(&mut self, account: AccountId, action: Action) {
        self.change.create(self.event(account, action, None));
    }

    pub fn audit_failure(&mut self, account: AccountId, action: Action, reason: &str) {
        self.change.create(self.event(account, action, Some(reason)));
    }

    pub fn event(&self, account: AccountId, action: Action, failure: Option<&str>) -> Event {
        Event {
            account,
            id: sortable_id(self.now),
            action,
            at: self.now,
            failure: failure.map(str::to_owned),
            ip: self.caller.ip.map(|ip| ip.to_string()),
            user_agent: self.caller.user_agent.clone(),
            actor: self.caller.admin.clone(),
            expires_at: self.now + self.engine.settings.audit_retention,
            note: None,
        }
    }

    pub async fn commit(mut self) -> Result<()> {
        self.inboxes.iter().for_each(|inbox| self.change.put(inbox));
        let (engine, jobs) = (self.engine, || self.mails.iter().map(|(_, job)| job));
        // The count goes out beside the commit, which saves a round trip.
        if let (Err(error), ()) = tokio::join!(engine.table.commit(self.change), count_backlog(engine, jobs(), 1)) {
            count_backlog(engine, jobs(), -1).await;
            return Err(error);
        }
        self.verifies.inspect(|(app, since)| self.engine.count_verified(app, self.now.since(*since)));
        if let Some(refund) = self.refund {
            refund.give(self.engine).await;
        }
        Ok(())
    }

    /// Records a refused request that concerned `account`.
    pub async fn refuse(mut self, account: AccountId, action: Action, reason: &str) {
        self.audit_failure(account, action, reason);
        let engine = self.engine;
        self.commit_refusal(Account::partition(account)).await;
        erase_again_if_gone(engine, account).await;
    }

    /// Commits the record of a refused request, unless `partition` has had its day's share of them.
    /// The caller gets the same reply whatever happens here.
    pub async fn commit_refusal(self, partition: String) {
        let recorded = match Limited::RecordedRefusals(&partition).count(self.engine, self.caller).await {
            Ok(_) => self.commit().await,
            Err(Error::Refused(_)) => Ok(()),
            Err(error) => Err(error),
        };
        if let Err(error) = recorded {
            tracing::error!(%error, "a refusal could not be audited");
        }
    }
}

/// For after a write to an account's partition that did not depend on the account. If that was deleted meanwhile,
/// the write may have come after the sweep, and the next cleanup must sweep again.
pub(crate) async fn erase_again_if_gone(engine: &Engine, account: AccountId) {
    let marked = async {
        if engine.table.get::<Account>(Account::key(account)).await?.is_some() {
            return Ok(());
        }
        let mark = Erasure { account, began_at: engine.clock.now(), latecomer: Some(random_hex::<8>()) };
        engine.table.commit(Change::new().with(&Stored::new(mark))).await
    };
    if let Err(error) = marked.await {
        tracing::warn!(%error, %account, "a request could not see whether its account had been erased");
    }
}
