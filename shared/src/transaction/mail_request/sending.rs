//! The limits that protect the stack's sending as a whole: the backlog, and the brake.

use std::cell::Cell;
use std::time::Duration;

use super::mailbox::{MailKind, Mailbox, Wait};
use super::request::MailRequest;
use crate::Engine;
use crate::clock::Timestamp;
use crate::error::{Limit, Refusal};
use crate::records::{App, Lane, MailSource};
use crate::transaction::Caller;
use crate::transaction::limits::{Limited, Tally};

/// `Limit` is a released type that cannot gain variants. These two refuse as `Limit::DailyCap`, and say which they
/// are through [`noting_sending_limit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SendingLimit {
    Backlog,
    Brake,
}

tokio::task_local! {
    static REFUSED_BY: Cell<Option<SendingLimit>>;
}

/// Runs a request, and also gives the sending limit that refused it, if one did.
pub async fn noting_sending_limit<T>(request: impl Future<Output = T>) -> (T, Option<SendingLimit>) {
    REFUSED_BY.scope(Cell::default(), async { (request.await, REFUSED_BY.with(Cell::get)) }).await
}

/// What those limits say of one request.
#[derive(Default)]
pub(super) struct Sending {
    /// None for mail that is never slowed.
    pub source: Option<MailSource>,
    /// While the source is slowed, the trickle that the mail must fit in, and the end of the brake.
    pub trickle: Option<(Tally, Timestamp)>,
    /// A reply must not show that the brake has stopped the mail, because that would tell who has an account.
    pub stops_silently: bool,
    backlog_wait: Duration,
    brake_wait: Duration,
}

impl Sending {
    /// It reads nothing unless the source is slowed.
    pub async fn check(engine: &Engine, caller: &Caller, request: &MailRequest<'_>, mailbox: &Mailbox) -> Self {
        let (now, mut sending) = (engine.clock.now(), Self::default());
        sending.backlog_wait = mailbox.backlog_wait(engine, request.kind);
        let is_recovery = matches!(mailbox.lane(engine, request.kind), Lane::Recovery | Lane::KnownPerson);
        if is_recovery || request.is_never_braked || !engine.added_settings.has_brake {
            return sending;
        }
        let holder = mailbox.record.holder.as_ref().filter(|_| !mailbox.hides_accounts);
        let app = caller.mail_app(holder.map_or(App::DEFAULT_ID, |holder| &holder.app));
        let source = request.source.clone().unwrap_or_else(|| MailSource::public(app));
        // Mail to a verified account is never slowed. While accounts are hidden a sign-up for its address is refused
        // like any other, and only the notice to its owner is lost. A code for signing in goes out even then,
        // but takes its place in the trickle, or the room that it left there would show that the account exists.
        sending.stops_silently = mailbox.hides_accounts && matches!(request.kind, MailKind::LoginCode);
        let is_verified = mailbox.record.is_verified() && request.to.len() == 1;
        let is_exempt = is_verified && !mailbox.hides_accounts;
        if let Some(brake) = mailbox.room.quota.brakes.on(&source, now).filter(|_| !is_exempt)
            && let Some(tally) = Limited::Trickle(&brake.source).tally(engine, caller)
        {
            // Mail goes on if the counter cannot be read.
            let batch = engine.table.get_batch(std::slice::from_ref(tally.hit.key())).await;
            let wait = batch.ok().and_then(|batch| tally.hit.wait_in(&batch, now)).unwrap_or_default();
            // A list of recipients is more than a trickle.
            let wait = if request.to.len() > 1 { Duration::MAX } else { wait };
            sending.brake_wait = wait.min(brake.until.since(now));
            sending.trickle = Some((tally, brake.until));
        }
        sending.source = (!is_verified).then_some(source);
        sending
    }

    pub fn waits(&self) -> [Wait; 2] {
        let brake_wait = if self.stops_silently { Duration::ZERO } else { self.brake_wait };
        [(Limit::DailyCap, self.backlog_wait), (Limit::DailyCap, brake_wait)]
    }

    /// Others have filled the trickle since it was read. It has room again after `wait`, or the brake ends before.
    pub fn trickle_is_full(&mut self, wait: Duration, now: Timestamp) -> Refusal {
        self.brake_wait = self.trickle.as_ref().map_or(wait, |(_, until)| wait.min(until.since(now)));
        Refusal::limit((Limit::DailyCap, self.brake_wait))
    }

    /// Gives `refusal` back, having noted whether its wait is one of these.
    pub fn noted(&self, refusal: Refusal) -> Refusal {
        let is_from = |wait| refusal == Refusal::limit((Limit::DailyCap, wait));
        let limits = [(SendingLimit::Brake, self.brake_wait), (SendingLimit::Backlog, self.backlog_wait)];
        let limit = limits.into_iter().find(|(_, wait)| is_from(*wait)).map(|(limit, _)| limit);
        // An operation that is called from outside the HTTP layer has nobody to tell.
        _ = REFUSED_BY.try_with(|refused_by| refused_by.set(limit));
        refusal
    }
}
