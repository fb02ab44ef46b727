//! One attempt at a state change, gathered with its audit event and outbox jobs into one transaction.

use super::Caller;
use super::limits::Limited;
use crate::clock::Timestamp;
use crate::records::{Account, Action, Event};
use crate::table::Change;
use crate::values::{AccountId, sortable_id};
use crate::{Engine, Error, Result};

pub(crate) struct Draft<'a> {
    pub engine: &'a Engine,
    pub caller: &'a Caller,
    pub now: Timestamp,
    pub change: Change,
}

impl<'a> Draft<'a> {
    pub fn new(engine: &'a Engine, caller: &'a Caller) -> Self {
        Self { engine, caller, now: engine.clock.now(), change: Change::new() }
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
        }
    }

    pub async fn commit(self) -> Result<()> {
        self.engine.table.commit(self.change).await
    }

    /// Records a refused request that concerned `account`.
    pub async fn refuse(mut self, account: AccountId, action: Action, reason: &str) {
        self.audit_failure(account, action, reason);
        self.commit_refusal(Account::partition(account)).await;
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
