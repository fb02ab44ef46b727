//! Whether an address may be sent a mail now, and the budgets that the mail spends.

use std::sync::Arc;
use std::time::Duration;

use crate::clock::Timestamp;
use crate::engine::Room;
use crate::error::Limit;
use crate::records::{AddressRecord, Budget, Inbox, Key, Lane, MailBudget, MailClass, Purpose, Record, Spent};
use crate::table::{Batch, Stored};
use crate::transaction::draft::Draft;
use crate::transaction::limits::{INVITATION_LIFETIME, RESET_LIFETIME, mails_per_address, mails_per_inbox};
use crate::values::Address;
use crate::{Engine, Result};

/// A full limit, and how long it stays full.
pub type Wait = (Limit, Duration);

/// A duration is how long the mail's secret works.
#[derive(Clone, Copy)]
pub enum MailKind {
    /// An account's verification link.
    Link,
    /// The same again, which anybody can ask for.
    LinkAgain,
    /// The code of a sign-up or an app registration.
    Code(Duration),
    /// Of the verification API. A mail with a link is still of use while no code would work.
    Verification {
        lifetime: Duration,
        has_link: bool,
    },
    Reset,
    LoginCode,
    Invitation,
}

/// An address that is about to be mailed.
pub struct Mailbox {
    pub record: Stored<AddressRecord>,
    /// False if the inbox is at its limit but the reply must not show that. The rule then queues no mail.
    pub has_room: bool,
    /// False while the guesses are used up, so that no code would work.
    pub takes_code: bool,
    /// The address has no record of an earlier mail.
    pub is_first_mail: bool,
    /// What the mail uses up, for a rule whose success gives that back.
    pub spent: Spent,
    /// Of a verification's mail.
    budget: MailBudget,
    pub(super) hides_accounts: bool,
    pub(super) room: Arc<Room>,
    /// The budget that the address shares with other spellings of its inbox, unless it is exempt from that.
    inbox: Option<Stored<Inbox>>,
}

impl Mailbox {
    /// Reads `others` in the same call.
    pub async fn read(
        engine: &Engine,
        to: &Address,
        purpose: Option<(&str, Purpose)>,
        hides_accounts: bool,
        others: &[Key],
    ) -> Result<(Self, Batch)> {
        let (key, (app, purpose)) = (AddressRecord::key(to), purpose.unzip());
        let budget = MailBudget::of_verification(app.unwrap_or_default(), purpose);
        let inbox = match &budget {
            _ if !to.is_respelling() => None,
            // The app mails only the spelling that it has on file, so a stranger cannot multiply those.
            MailBudget::Own(_, purpose) if purpose.is_for_known_person() => None,
            MailBudget::Own(name, _) => Some(Inbox::of(to, Some(name))),
            MailBudget::Shared(_) => Some(Inbox::of(to, None)),
        };
        let keys = [key.clone()].into_iter().chain(inbox.as_ref().map(Inbox::item_key)).chain(others.to_vec());
        let (mut batch, room) = engine.read_with_room(keys.collect()).await?;
        let record = batch.take(&key)?.unwrap_or_else(|| Stored::new(AddressRecord::new(to)));
        // A verified account's address is exempt, except where that would show that there is such an account.
        let inbox = match inbox.filter(|_| hides_accounts || !record.is_verified()) {
            Some(empty) => Some(batch.take(&empty.item_key())?.unwrap_or_else(|| Stored::new(empty))),
            None => None,
        };
        let mailbox = Self {
            has_room: true,
            takes_code: true,
            is_first_mail: record.last_mail().is_none(),
            spent: Spent::default(),
            room,
            record,
            budget,
            hides_accounts,
            inbox,
        };
        Ok((mailbox, batch))
    }

    fn purpose(&self) -> Option<Purpose> {
        if let MailBudget::Own(_, purpose) = self.budget { Some(purpose) } else { None }
    }

    /// The budget that a mail spends, whose share of the daily cap it uses, and how long its secret works.
    fn terms(&self, engine: &Engine, kind: MailKind) -> (MailBudget, MailClass, Duration) {
        let (link, code) = (engine.settings.link_lifetime, engine.settings.code_lifetime);
        let (budget, class, lifetime) = match kind {
            MailKind::LinkAgain if self.hides_accounts => (Budget::HiddenResend, MailClass::Public, link),
            MailKind::Link | MailKind::LinkAgain => (Budget::Verification, MailClass::Public, link),
            MailKind::Code(lifetime) => (Budget::Verification, MailClass::Public, lifetime),
            MailKind::Reset => (Budget::Reset, MailClass::Recovery, RESET_LIFETIME),
            MailKind::LoginCode => (Budget::Login, MailClass::Public, code),
            MailKind::Invitation => (Budget::Verification, MailClass::Bulk, INVITATION_LIFETIME),
            MailKind::Verification { lifetime, .. } => {
                return (self.budget.clone(), self.purpose().map_or(MailClass::Keyed, Purpose::cap_class), lifetime);
            }
        };
        (MailBudget::Shared(budget), class, lifetime)
    }

    pub(super) fn lane(&self, engine: &Engine, kind: MailKind) -> Lane {
        let cap_class = self.terms(engine, kind).1;
        Lane::new(self.purpose().map_or(cap_class, |purpose| purpose.rules().class), cap_class)
    }

    /// How long until the backlog lets the mail leave with half of its secret's life.
    pub(super) fn backlog_wait(&self, engine: &Engine, kind: MailKind) -> Duration {
        let (rate, lifetime) = (engine.settings.limits.send_rate, self.terms(engine, kind).2);
        self.room.backlog.wait_for_room(self.lane(engine, kind), rate, lifetime / 2)
    }

    /// When the daily cap and the backlog are likely to let the mail leave, unless that is within moments.
    pub fn leaves_at(&self, engine: &Engine, kind: MailKind) -> Option<Timestamp> {
        self.room.leaves_at(engine, self.lane(engine, kind))
    }

    /// Whether the reply is the same whether or not a mail goes out, as a reset's is.
    fn is_silent(&self, kind: MailKind) -> bool {
        match kind {
            MailKind::Reset | MailKind::LoginCode => true,
            MailKind::LinkAgain => self.hides_accounts,
            _ => self.purpose().is_some_and(Purpose::is_for_known_person),
        }
    }

    /// A suppression shows that the address has been mailed before, so it is not told to everybody.
    pub(super) fn refuses_as_suppressed(&self, kind: MailKind) -> bool {
        self.record.suppression.is_some() && !self.hides_accounts && !self.is_silent(kind)
    }

    /// From when the address's budget has room for another mail of the verification.
    pub fn room_at(&self, engine: &Engine) -> Timestamp {
        self.record.room_at(&self.budget, mails_per_address(&engine.settings.limits))
    }

    /// The longest wait for the daily cap, the inbox's budget and the address's own.
    pub fn wait(&self, engine: &Engine, kind: MailKind) -> Option<Wait> {
        let (limits, now) = (&engine.settings.limits, engine.clock.now());
        let (budget, class, lifetime) = self.terms(engine, kind);
        // The cap may hold a mail back for half of its secret's life. An invitation is never postponed to another day.
        let send_by = if class == MailClass::Bulk { now } else { now + lifetime / 2 };
        let inbox = self.inbox.as_ref().filter(|_| !self.is_silent(kind));
        let inbox_room_at = inbox.map_or(now, |inbox| inbox.room_at(false, &mails_per_inbox(limits)));
        longest([
            (Limit::DailyCap, self.room.quota.open_day(class, self.room.shares, now).since(send_by)),
            (Limit::MailsPerAddress, inbox_room_at.since(now)),
            (Limit::MailsPerAddress, self.record.room_at(&budget, mails_per_address(limits)).since(now)),
        ])
    }

    /// Counts the mail in the address's record and in its inbox, or gives the wait if there is no room for it.
    pub(super) fn spend(&mut self, draft: &mut Draft, kind: MailKind) -> Option<Wait> {
        // An earlier recipient of the same request may have counted against the same inbox.
        if let Some(own) = &mut self.inbox {
            let key = own.item_key();
            draft.inboxes.iter().find(|it| it.item_key() == key).inspect(|it| *own = (*it).clone());
        }
        if let Some(wait) = self.wait(draft.engine, kind) {
            return Some(wait);
        }
        // An address with no account spends its budget too, or the limit would tell it from one that has.
        let (budget, ..) = self.terms(draft.engine, kind);
        self.record.spend(&budget, draft.now);
        if self.is_silent(kind) {
            self.inbox = self.inbox.take().filter(|_| !self.record.is_verified());
            let windows = mails_per_inbox(&draft.engine.settings.limits);
            self.has_room = self.inbox.as_ref().is_none_or(|inbox| inbox.room_at(true, &windows) <= draft.now);
        } else {
            self.spend_inbox(draft, false);
        }
        None
    }

    /// Writes the record, once the rule has queued its mail.
    pub(super) fn save(mut self, draft: &mut Draft, to: &Address) {
        if let Some((_, job)) = draft.mails.iter().find(|(recipient, _)| recipient == to) {
            self.record.note_mail(job, draft.now);
            // Only a silent mail has left the inbox uncounted so far, because it might not have been queued.
            self.spend_inbox(draft, true);
        }
        draft.change.put(&self.record);
    }

    fn spend_inbox(&mut self, draft: &mut Draft, is_silent: bool) {
        let Some(mut inbox) = self.inbox.take() else { return };
        inbox.spend(is_silent, draft.now);
        draft.inboxes.retain(|counted| counted.item_key() != inbox.item_key());
        draft.inboxes.push(inbox);
    }
}

pub(super) fn longest(waits: impl IntoIterator<Item = Wait>) -> Option<Wait> {
    waits.into_iter().filter(|(_, wait)| !wait.is_zero()).max_by_key(|(_, wait)| *wait)
}
