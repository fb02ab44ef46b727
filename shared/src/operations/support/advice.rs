//! Why a person is stuck, and what helps. The first cause that applies is the one to remove first.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::in_force::FullLimit;
use super::timeline::History;
use super::waits::{WaitingMail, WaitsFor};
use crate::Engine;
use crate::error::Limit;
use crate::records::{Account, Action, Event, Hold, JobStatus, Status, Suppression, SuppressionCause, Verification};
use crate::settings::{ApiName, CodeLogin};
use crate::table::Stored;
use crate::values::Address;

/// What support can do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Remedy {
    Resend,
    ResendVerification,
    SendReset,
    Verify,
    Unverify,
    CorrectAddress,
    LiftSuppression,
    ClearLimits,
    Erase,
    EraseVerification,
    Replay,
}

#[derive(Serialize, JsonSchema)]
pub struct Advice {
    /// `unknown`, `misspelt`, `refused_domain`, `no_address`, `typo`, `bounced`, `complained`, `held`, `delayed`, `limited`,
    /// `capped`, `reset_only`, `undelivered`, `changing`, `no_password`, `verified`, `never_mailed`, `expired`, `locked`,
    /// `sent`, `start_again`, `unredeemed`, `decoy`, `test`, `several_people`, `backlog` or `braked`.
    pub cause: &'static str,
    pub remedy: Option<Remedy>,
    /// With `limited`, the limit's name.
    pub limit: Option<&'static str>,
    /// The other address that the cause is about: the likely right one, the misspelt one, or the new one.
    pub address: Option<String>,
    /// The verification that the advice is about, if it is not about the account.
    pub verification: Option<String>,
}

macro_rules! causes {
    ($($variant:ident = $name:literal),*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub(super) enum Cause { $($variant),* }

        impl Cause {
            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),* }
            }
        }
    };
}

causes! {
    Unknown = "unknown", Misspelt = "misspelt", RefusedDomain = "refused_domain", NoAddress = "no_address",
    Typo = "typo", Bounced = "bounced", Complained = "complained", Held = "held", Delayed = "delayed",
    Limited = "limited", Capped = "capped", ResetOnly = "reset_only", Undelivered = "undelivered",
    Changing = "changing", NoPassword = "no_password", Verified = "verified", NeverMailed = "never_mailed",
    Expired = "expired", Locked = "locked", Sent = "sent", StartAgain = "start_again",
    Unredeemed = "unredeemed", Decoy = "decoy", Test = "test", SeveralPeople = "several_people",
    Backlog = "backlog", Braked = "braked"
}

impl Advice {
    pub(super) fn about(cause: Cause, address: Option<&Address>) -> Self {
        let address = address.map(|it| it.as_str().to_owned());
        Self { cause: cause.name(), remedy: None, limit: None, address, verification: None }
    }
}

pub(super) struct Case<'a> {
    pub email: Option<&'a Address>,
    /// The advice is about one of these two at most.
    pub account: Option<&'a Account>,
    pub verification: Option<&'a Stored<Verification>>,
    pub suppression: Option<&'a Suppression>,
    /// Those of the verification's app and purpose if it has one, and otherwise the shared ones.
    pub limits: &'a [FullLimit<'a>],
    pub stops_resets: bool,
    pub history: &'a History,
    pub waiting_mails: &'a [WaitingMail],
}

impl Case<'_> {
    pub fn advice(&self, engine: &Engine) -> Advice {
        let suggestion = self.email.and_then(Address::suggestion);
        let (cause, remedy) = self.judge(engine, suggestion.is_some());
        let pending = self.account.and_then(|account| account.pending.as_ref()).map(|pending| &pending.email);
        let address = if cause == Cause::Changing { pending } else { suggestion.as_ref() };
        let limit = self.own_limit().filter(|_| cause == Cause::Limited).map(|limit| limit.name);
        Advice {
            remedy,
            limit,
            verification: self.verification.map(|it| it.id.to_string()),
            ..Advice::about(cause, address)
        }
    }

    /// A limit on their network may be a neighbour's doing, and stops no mail that support sends. So it is the cause only
    /// for somebody who needs no mail, or who has last been asking for more. A purpose's limit stops resends too.
    fn own_limit(&self) -> Option<&FullLimit<'_>> {
        let is_asking = self.history.events.first().is_some_and(|it| it.action == Action::Resend && it.actor.is_none());
        let meets_network = is_asking || self.has_purpose() || self.account.is_some_and(Account::is_verified);
        let clearable =
            self.limits.iter().filter(|it| it.limit != Limit::DailyCap && (it.ip.is_none() || meets_network));
        clearable.min_by_key(|limit| limit.ip.is_some())
    }

    fn has_purpose(&self) -> bool {
        self.verification.is_some_and(|it| it.terms().purpose.is_some())
    }

    fn judge(&self, engine: &Engine, is_likely_typo: bool) -> (Cause, Option<Remedy>) {
        let (now, status) = (engine.clock.now(), self.verification.map(|it| it.status(engine.clock.now())));
        let is_unverified = self.account.is_some_and(|account| !account.is_verified());
        let is_done = self.account.is_some_and(Account::is_verified) || status == Some(Status::Verified);
        let send_again = match (self.account, status) {
            (Some(_), _) if is_unverified => Some(Remedy::Resend),
            (Some(_), _) => has_passwords(engine).then_some(Remedy::SendReset),
            (None, status) => (status == Some(Status::Pending)).then_some(Remedy::ResendVerification),
        };
        let own_partition = self.verification.map(|it| Verification::key(&it.id).pk);
        let mail = self.history.own_mails().find(|job| own_partition.as_ref().is_none_or(|own| job.key.pk == *own));
        // What was sent before any of these no longer matters.
        let is_turn = |event: &&Event| {
            event.failure.is_none()
                && matches!(
                    event.action,
                    Action::Verify | Action::Unverify | Action::ChangeEmail | Action::ResetPassword
                )
        };
        let turned_at = self.account.and(self.history.events.iter().find(is_turn)).map(|event| event.at);
        let job = mail.filter(|job| turned_at.is_none_or(|at| job.delivery.created_at > at));
        let waiting = self.waiting_mails.iter().find(|it| job.is_some_and(|job| job.key == it.key));
        let (mail, waits_for) = (job.map(|job| &job.delivery), waiting.map(|it| it.waits_for));

        let bypass = is_unverified.then_some(Remedy::Verify);
        // A reset proves the mailbox, which support's word does not.
        let by_reset = (self.account.is_some() && has_passwords(engine) && !self.stops_resets)
            .then_some((Cause::ResetOnly, Some(Remedy::SendReset)));

        // The app has this address on file, so neither its spelling nor a complaint stops the mail.
        let is_known = self.verification.is_some_and(|it| it.terms().is_for_known_person());
        let suppression = self.suppression.filter(|it| !is_known || it.cause == SuppressionCause::Bounce);

        if self.verification.is_some_and(|it| it.terms().is_test) {
            return (Cause::Test, None);
        } else if self.verification.is_some_and(|it| it.terms().is_decoy) {
            return (Cause::Decoy, None);
        } else if self.email.is_none() {
            return (Cause::NoAddress, Some(Remedy::CorrectAddress));
        } else if is_likely_typo && !is_done && !is_known {
            return (Cause::Typo, is_unverified.then_some(Remedy::CorrectAddress));
        } else if let Some(Suppression { cause, .. }) = suppression {
            return (
                if *cause == SuppressionCause::Bounce { Cause::Bounced } else { Cause::Complained },
                Some(Remedy::LiftSuppression),
            );
        } else if self.has_purpose() && status != Some(Status::Pending) && self.own_limit().is_some() {
            // Their next request would be refused.
            return (Cause::Limited, Some(Remedy::ClearLimits));
        } else if is_known && self.verification.is_some_and(Stored::awaits_redemption) {
            return (Cause::Unredeemed, None);
        } else if status == Some(Status::Verified) {
            return (Cause::Verified, None);
        } else if status.is_some_and(|status| status != Status::Pending) {
            return (Cause::StartAgain, None);
        }
        let has_failed = match mail.map(|mail| (mail.status, mail.held_by())) {
            Some((_, Some(Hold::DailyCap))) => return by_reset.unwrap_or((Cause::Held, bypass)),
            _ if waits_for == Some(WaitsFor::SendRate) => return (Cause::Backlog, None),
            _ if waits_for == Some(WaitsFor::Brake) => return (Cause::Braked, None),
            Some((_, Some(_))) => return (Cause::Delayed, bypass),
            _ if self.own_limit().is_some() => return (Cause::Limited, Some(Remedy::ClearLimits)),
            Some((JobStatus::Complained, _)) => !is_known,
            fate => matches!(fate, Some((JobStatus::Failed | JobStatus::Bounced, _))),
        };
        let cause = match self.account {
            _ if has_failed => Cause::Undelivered,
            Some(account) if account.pending.as_ref().is_some_and(|it| Some(&it.email) != self.email) => {
                return (Cause::Changing, None);
            }
            Some(account) if is_done && account.password.is_none() && send_again.is_some() => Cause::NoPassword,
            Some(_) if is_done => Cause::Verified,
            Some(_) if mail.is_none() => Cause::NeverMailed,
            Some(_) if mail.is_some_and(|mail| mail.created_at + engine.settings.link_lifetime <= now) => {
                Cause::Expired
            }
            None if self.verification.is_some_and(|it| it.locked_at.is_some()) => Cause::Locked,
            None if status.is_none() && mail.is_none_or(|mail| mail.give_up_at <= now) => Cause::StartAgain,
            _ => Cause::Sent,
        };
        match self.limits.iter().any(|full| full.limit == Limit::DailyCap) {
            true if matches!(cause, Cause::Sent | Cause::Locked) => (cause, None),
            true if !is_done || engine.settings.code_login != CodeLogin::Off => {
                by_reset.unwrap_or((Cause::Capped, bypass))
            }
            _ => (cause, send_again),
        }
    }
}

/// Whether the stack serves the page that a reset link leads to.
pub fn has_passwords(engine: &Engine) -> bool {
    ApiName::WITH_PASSWORDS.iter().any(|api| engine.settings.apis.contains(api))
}
