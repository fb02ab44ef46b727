//! The one list of limits: what each counts, its setting, and who is exempt.

use std::time::Duration;

use super::{Caller, Right};
use crate::clock::{DAY, HOUR, MINUTE, days};
use crate::error::Limit;
use crate::records::{
    Account, AddressRecord, Key, MailSource, Organization, Purpose, SourceRecord, TRICKLE, Terms, Verification,
};
use crate::settings::Limits;
use crate::table::{Counted, Counter, Full, Hit};
use crate::values::{AccountId, Address};
use crate::{Engine, Error, Result};

/// How the sort key of every counter begins.
pub const COUNTERS: &str = "COUNT#";

/// How many changes of address an account can have that can still be undone. A further change must wait.
pub const MAX_UNDOS: usize = 10;

/// How long a sign-up or registration is kept, however often it is resent. Its count of guesses lasts as long.
pub const PENDING_FOR: Duration = DAY;

pub const RESET_LIFETIME: Duration = HOUR;
pub const INVITATION_LIFETIME: Duration = days(7);

/// How many mails one verification may send in the Twilio format. This is Twilio's own limit.
pub const TWILIO_SENDS: usize = 5;

/// A verification's hosted page sends no new mail this soon after the last, so that a double click sends only one.
pub const PAGE_RESEND_PAUSE: Duration = Duration::from_secs(30);

/// How many mails of one budget an address may be sent in each sliding window. Nobody is exempt.
/// They are counted in the address's own record, by the write that queues the mail.
pub fn mails_per_address(limits: &Limits) -> [(usize, Duration); 3] {
    [(limits.mails_per_address_hour, HOUR), (limits.mails_per_address_day, DAY), (1, limits.mail_cooldown)]
}

pub fn ip_partition(network: &str) -> String {
    format!("IP#{network}")
}

/// The limit that the variants of one inbox share, such as `ann+1@` and `ann+2@`.
/// Its plain spelling, and a verified account's, are exempt.
pub fn mails_per_inbox(limits: &Limits) -> [(usize, Duration); 2] {
    [(limits.mails_per_inbox_hour, HOUR), (limits.mails_per_inbox_day, DAY)]
}

/// The events that are rate limited by a counter. Each uses a fixed window, which starts at the first event.
#[derive(Clone, Copy)]
pub enum Limited<'a> {
    SignUpsFromIp,
    /// Sign-ups that met a taken username. They are not counted as sign-ups.
    TakenNamesFromIp,
    ResendsFromIp,
    ResetsFromIp,
    LoginCodesFromIp,
    /// The mails of an app's verifications for one purpose. A success gives its own back.
    VerificationsFromIp(&'a str, Purpose),
    /// Each mails a notice that does not count against the address's mail limit. The text is the password's epoch.
    PasswordChanges(AccountId, &'a str),
    /// Each can mail another address, so one sign-up must not buy an endless supply of them.
    /// With the password's epoch, so that what a thief has spent ends with a recovery.
    AddressChanges(AccountId, &'a str),
    /// For an organization's id. Anybody can make one, and must not be able to mail the world from it.
    Invitations(&'a str),
    /// Stops one person from getting round that limit with many organizations.
    InvitationsFromIp,
    /// For the partition of the record that the code is for.
    WrongCodes(&'a str),
    /// The same for a verification, which can live longer.
    WrongCodesForVerification(&'a str),
    WrongCodesAt(&'a Address),
    WrongLoginCodesAt(&'a Address),
    /// For an app's verifications of one purpose, so that no other API, app or purpose can use them up.
    WrongCodesAtForApp(&'a Address, &'a str, &'a Terms),
    /// With the stand-in id of the name that was typed. One name can use up only a tenth of this limit.
    WrongPasswordsFromIp(AccountId),
    /// With the password's epoch, so that a reset lifts a lock-out that a stranger caused.
    WrongPasswords(AccountId, &'a str),
    WrongPasswordsForAccountFromIp(AccountId, &'a str),
    /// At the console's sign-in, for a client's name. A colleague at the same IP address is not held to it.
    WrongSecretsForClientFromIp(&'a str),
    WrongSecretsFromIp,
    /// The mails that a source may send while the brake slows it.
    Trickle(&'a MailSource),
    /// For a partition. Anybody can cause refusals, and must not be able to fill the table with their events.
    RecordedRefusals(&'a str),
}

impl Limited<'_> {
    fn exemption(self) -> Option<Right> {
        match self {
            Self::SignUpsFromIp
            | Self::TakenNamesFromIp
            | Self::ResendsFromIp
            | Self::ResetsFromIp
            | Self::LoginCodesFromIp
            | Self::VerificationsFromIp(..)
            | Self::WrongPasswordsFromIp(_) => Some(Right::SkipIpLimits),
            Self::Invitations(_) | Self::InvitationsFromIp => Some(Right::ActAsAdmin),
            _ => None,
        }
    }

    /// The counter's partition, and its name there.
    fn counter(self, network: &str) -> (String, String) {
        let (ip, account, address) = (ip_partition(network), Account::partition, |email| AddressRecord::key(email).pk);
        match self {
            Self::SignUpsFromIp => (ip, "sign-ups".into()),
            Self::TakenNamesFromIp => (ip, "names".into()),
            Self::ResendsFromIp => (ip, "resends".into()),
            Self::ResetsFromIp => (ip, "resets".into()),
            Self::LoginCodesFromIp => (ip, "login-codes".into()),
            Self::AddressChanges(id, epoch) => (account(id), format!("changes#{epoch}")),
            Self::PasswordChanges(id, epoch) => (account(id), format!("new-passwords#{epoch}")),
            Self::Invitations(id) => (Organization::key(id).pk, "invitations".into()),
            Self::InvitationsFromIp => (ip, "invitations".into()),
            Self::WrongCodes(record) | Self::WrongCodesForVerification(record) => (record.into(), "codes".into()),
            Self::WrongCodesAt(email) => (address(email), "codes".into()),
            Self::WrongLoginCodesAt(email) => (address(email), "login-codes".into()),
            Self::WrongCodesAtForApp(email, app, terms) => match terms.purpose {
                _ if terms.is_test => (address(email), format!("codes#{app}#test")),
                Some(purpose) => (address(email), format!("codes#{app}#{}", purpose.name())),
                None => (address(email), format!("codes#{app}")),
            },
            Self::VerificationsFromIp(app, purpose) => (ip, format!("verifications#{app}#{}", purpose.name())),
            Self::WrongPasswordsFromIp(_) => (ip, "hourly-passwords".into()),
            Self::WrongPasswords(id, epoch) => (account(id), format!("passwords#{epoch}")),
            Self::WrongPasswordsForAccountFromIp(id, epoch) => (account(id), format!("passwords#{epoch}#{network}")),
            Self::WrongSecretsForClientFromIp(name) => (ip, format!("secrets#{name}")),
            Self::WrongSecretsFromIp => (ip, "secrets".into()),
            Self::Trickle(source) => (SourceRecord::key(source).pk, "trickle".into()),
            Self::RecordedRefusals(partition) => (partition.into(), "failures".into()),
        }
    }

    /// How many events are allowed in how long, and what a refusal is called.
    fn allowance(self, engine: &Engine) -> (u32, Duration, Limit) {
        use Limit::{AddressChanges, Invitations, MailsPerAddress, RequestsPerIp, WrongCodes, WrongPasswords};
        let (limits, added) = (&engine.settings.limits, &engine.added_settings);
        let changes = u32::try_from(limits.mails_per_address_day).unwrap_or(u32::MAX);
        let guesses = limits.wrong_codes_per_sign_up;
        match self {
            Self::SignUpsFromIp => (limits.sign_ups_per_ip, limits.ip_window, RequestsPerIp),
            Self::TakenNamesFromIp => (limits.taken_names_per_ip, limits.ip_window, RequestsPerIp),
            Self::ResendsFromIp => (limits.resends_per_ip, limits.ip_window, RequestsPerIp),
            Self::ResetsFromIp | Self::LoginCodesFromIp => (limits.resets_per_ip, limits.ip_window, RequestsPerIp),
            Self::AddressChanges(..) => (changes, DAY, AddressChanges),
            Self::PasswordChanges(..) => (changes, DAY, MailsPerAddress),
            Self::Invitations(_) => (limits.invitations_per_day, DAY, Invitations),
            Self::InvitationsFromIp => (limits.invitations_per_ip_day, DAY, Invitations),
            Self::WrongCodes(_) => (guesses, PENDING_FOR, WrongCodes),
            Self::WrongCodesForVerification(_) => (guesses, Verification::LONGEST_LIFE, WrongCodes),
            Self::VerificationsFromIp(..) => (added.verifications_per_ip, limits.ip_window, RequestsPerIp),
            Self::WrongCodesAtForApp(.., terms) if terms.is_test => (u32::MAX, DAY, WrongCodes),
            // Eight digits are hard enough to guess for an hourly window, so a stranger cannot stop codes for a day.
            Self::WrongCodesAtForApp(.., terms) if terms.has_long_code() => {
                (limits.wrong_codes_per_address_day, HOUR, WrongCodes)
            }
            Self::WrongCodesAt(_) | Self::WrongLoginCodesAt(_) | Self::WrongCodesAtForApp(..) => {
                (limits.wrong_codes_per_address_day, DAY, WrongCodes)
            }
            Self::WrongPasswordsFromIp(_) | Self::WrongSecretsFromIp => {
                (limits.wrong_passwords_per_ip_day, HOUR, WrongPasswords)
            }
            Self::WrongPasswords(..) => (limits.wrong_passwords_per_account_day, DAY, WrongPasswords),
            Self::WrongPasswordsForAccountFromIp(..) | Self::WrongSecretsForClientFromIp(_) => {
                (limits.wrong_passwords_per_account_ip, 15 * MINUTE, WrongPasswords)
            }
            Self::Trickle(_) => (TRICKLE.0, TRICKLE.1, Limit::DailyCap),
            Self::RecordedRefusals(_) => (limits.audit_failures_per_day, DAY, RequestsPerIp),
        }
    }

    /// One such event by `caller`, not counted yet. None if the caller is exempt.
    pub fn tally(self, engine: &Engine, caller: &Caller) -> Option<Tally> {
        if self.exemption().is_some_and(|right| caller.may(right)) {
            return None;
        }
        // A trusted server asks for many people, and shares no count with its neighbours.
        let network = if caller.may(Right::SkipIpLimits) { "server".to_owned() } else { caller.network() };
        let ((partition, name), (allowed, window, limit)) = (self.counter(&network), self.allowance(engine));
        let counter = Counter { key: Key::new(partition, format!("{COUNTERS}{name}")), allowed, window };
        let hit = match self {
            Self::WrongPasswordsFromIp(name) => {
                counter.shared_hit(format!("{:.12}{}", name.compact(), rand::random_range(0..allowed.div_ceil(10))))
            }
            _ => counter.hit(),
        };
        let is_guess =
            limit == Limit::WrongPasswords || matches!(self, Self::WrongCodes(_) | Self::WrongCodesForVerification(_));
        Some(Tally { hit, limit, is_guess })
    }

    /// Counts one such event, or refuses it. None if the caller is exempt.
    pub async fn count(self, engine: &Engine, caller: &Caller) -> Result<Option<Counted>> {
        match self.tally(engine, caller) {
            Some(tally) => tally.count(engine).await.map(Some),
            None => Ok(None),
        }
    }
}

/// One event for a limit. However often it is counted, it counts once.
pub struct Tally {
    pub hit: Hit,
    pub limit: Limit,
    /// It is a guess, which is refunded if it is right and confirmed if it is wrong.
    is_guess: bool,
}

impl Tally {
    pub async fn count(&self, engine: &Engine) -> Result<Counted> {
        engine.table.count(&self.hit, engine.clock.now()).await?.map_err(|full| self.refusal(&full))
    }

    /// Half the cost of `count`. None if the counter's last window has ended, and nothing was counted.
    pub async fn count_unless_ended(&self, engine: &Engine) -> Result<Option<Counted>> {
        let count = engine.table.count_unless_ended(&self.hit, engine.clock.now()).await?;
        count.transpose().map_err(|full| self.refusal(&full))
    }

    /// Half the cost of `count`, but takes a second round trip if the counter's last window has ended.
    pub async fn count_cheaply(&self, engine: &Engine) -> Result<Counted> {
        match self.count_unless_ended(engine).await? {
            Some(counted) => Ok(counted),
            None => self.count(engine).await,
        }
    }

    fn refusal(&self, full: &Full) -> Error {
        match self.is_guess && full.is_unsettled {
            true => Error::limit(Limit::UnderWay, Duration::from_secs(1)),
            false => Error::limit(self.limit, full.wait),
        }
    }
}
