//! Whether an address may be sent a mail.

use std::time::Duration;

use super::draft::Draft;
use super::limits::{mails_per_address, mails_per_inbox};
use crate::error::{Limit, Refusal};
use crate::records::{AddressRecord, Budget, Inbox, Key, MailClass, Quota, Record, Shares};
use crate::table::{Batch, Stored};
use crate::values::Address;
use crate::{Engine, Error, Result};

/// An address that is about to be mailed.
pub(crate) struct Mailbox {
    pub record: Stored<AddressRecord>,
    /// Of the mail, unless it is a reset.
    pub class: MailClass,
    quota: Quota,
    shares: Shares,
    /// If the address is one of its inbox's other spellings.
    inbox: Option<Stored<Inbox>>,
    /// Why no code that it was sent now could work.
    pub(super) barred: Option<Refusal>,
}

impl Mailbox {
    pub async fn read(engine: &Engine, address: &Address) -> Result<Self> {
        Ok(Self::read_with(engine, address, &[]).await?.0)
    }

    /// Reads `others` in the same call.
    pub async fn read_with(engine: &Engine, address: &Address, others: &[Key]) -> Result<(Self, Batch)> {
        let key = AddressRecord::key(address);
        let inbox = address.is_respelling().then(|| Inbox::of(address));
        let keys: Vec<Key> =
            [key.clone(), Quota::key()].into_iter().chain(inbox.as_ref().map(Inbox::item_key)).collect();
        let mut batch = engine.table.get_batch(&[&keys, others].concat()).await?;
        let inbox = match inbox {
            Some(empty) => Some(batch.take(&empty.item_key())?.unwrap_or_else(|| Stored::new(empty))),
            None => None,
        };
        let record = batch.take(&key)?.unwrap_or_else(|| Stored::new(AddressRecord::new(address)));
        let quota = batch.take(&Quota::key())?.map(Stored::into_inner).unwrap_or_default();
        Ok((
            Self { record, class: MailClass::Public, quota, shares: engine.shares().await?, inbox, barred: None },
            batch,
        ))
    }

    /// Counts a mail whose secret lives for `lifetime`, or refuses it. The count is in `self.record`,
    /// which the caller commits with the mail.
    pub fn spend(&mut self, draft: &mut Draft, budget: Budget, lifetime: Duration) -> Result<()> {
        // A reset is always acknowledged, and a suppression would show that the address has been mailed before.
        if self.record.suppression.is_some()
            && budget == Budget::Verification
            && !draft.caller.is_kept_in_the_dark(draft.engine)
        {
            return Err(Error::Refused(Refusal::Suppressed));
        }
        // With accounts hidden, the exemption would show that there is one.
        if self.is_verified() && !draft.caller.is_kept_in_the_dark(draft.engine) {
            self.inbox = None;
        }
        if let Some(own) = &mut self.inbox
            && let Some(counted) = draft.inboxes.iter().find(|counted| counted.item_key() == own.item_key())
        {
            *own = counted.clone();
        }
        if let Some(refusal) = self.refusal(draft.engine, budget, lifetime) {
            return Err(Error::Refused(refusal));
        }
        self.record.spend(budget, draft.now);
        if budget == Budget::Verification {
            self.spend_inbox(draft, false);
        }
        Ok(())
    }

    /// For a reset or a hidden resend, once there is somebody to mail. Its reply cannot refuse, so false means: send nothing.
    pub fn spend_quietly(&mut self, draft: &mut Draft) -> bool {
        let Some(inbox) = self.inbox.as_ref().filter(|_| !self.is_verified()) else { return true };
        let has_room = inbox.room_at(true, &mails_per_inbox(&draft.engine.settings.limits)) <= draft.now;
        if has_room {
            self.spend_inbox(draft, true);
        }
        has_room
    }

    fn spend_inbox(&mut self, draft: &mut Draft, quietly: bool) {
        let Some(mut inbox) = self.inbox.take() else { return };
        inbox.spend(quietly, draft.now);
        draft.inboxes.retain(|counted| counted.item_key() != inbox.item_key());
        draft.inboxes.push(inbox);
    }

    fn is_verified(&self) -> bool {
        self.record.holder.as_ref().is_some_and(|holder| holder.verified)
    }

    /// `verdict` is another limit's, on the same request. Its wait is made long enough for the mail to go too.
    pub fn heed<T>(&self, verdict: Result<T>, engine: &Engine, budget: Budget, lifetime: Duration) -> Result<T> {
        let Err(Error::Refused(Refusal::Limit { limit, retry_after })) = verdict else { return verdict };
        Err(match self.refusal(engine, budget, lifetime) {
            Some(Refusal::Limit { retry_after: own, .. }) => Error::limit(limit, retry_after.max(own)),
            Some(refusal) => Error::Refused(refusal),
            None => Error::limit(limit, retry_after),
        })
    }

    /// [`Self::refusal`] as support sees it, who is never kept in the dark.
    pub fn limit_in_force(&mut self, engine: &Engine, budget: Budget, lifetime: Duration) -> Option<Refusal> {
        if self.is_verified() {
            self.inbox = None;
        }
        self.refusal(engine, budget, lifetime)
    }

    /// The one with the longest wait.
    pub fn refusal(&self, engine: &Engine, budget: Budget, lifetime: Duration) -> Option<Refusal> {
        let (limits, now) = (&engine.settings.limits, engine.clock.now());
        let for_guesses = match self.barred {
            Some(Refusal::Limit { retry_after, .. }) => retry_after,
            Some(refusal) => return Some(refusal),
            None => Duration::ZERO,
        };
        let class = if budget == Budget::Reset { MailClass::Recovery } else { self.class };
        // A mail that the cap holds back must still leave its reader half of the secret's life. Bulk books no later day.
        let patience = if class == MailClass::Bulk { Duration::ZERO } else { lifetime / 2 };
        let inbox = self.inbox.as_ref().filter(|_| budget == Budget::Verification);
        let waits = [
            (Limit::WrongCodes, for_guesses),
            (Limit::DailyCap, self.quota.open_day(class, self.shares, now).since(now + patience)),
            (
                Limit::MailsPerAddress,
                inbox.map_or(now, |inbox| inbox.room_at(false, &mails_per_inbox(limits))).since(now),
            ),
            (Limit::MailsPerAddress, self.record.room_at(budget, mails_per_address(limits)).since(now)),
        ];
        let longest = waits.into_iter().filter(|(_, wait)| !wait.is_zero()).max_by_key(|(_, wait)| *wait);
        longest.map(|(limit, retry_after)| Refusal::Limit { limit, retry_after })
    }
}
