//! The limits that hold a person up now.

use std::collections::HashSet;
use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::timeline::{Entry, History};
use crate::clock::Timestamp;
use crate::error::Limit;
use crate::records::{Account, ProofMethod, Purpose, Verification};
use crate::table::Stored;
use crate::transaction::{Caller, Limited, MailKind, Mailbox};
use crate::values::{AccountId, Address, ClientIp};
use crate::{Engine, Result};

#[derive(Serialize, JsonSchema)]
pub struct LimitInForce {
    /// `mails`, `reset_mails`, `login_mails`, `daily_cap`, `wrong_codes`, `wrong_passwords`, `address_changes` or `requests`.
    pub name: &'static str,
    pub until: String,
    /// Set if the limit is that of the IP address at which the person was last seen.
    pub ip: Option<String>,
    /// Set, with `purpose`, if the limit holds only for one app's verifications of that purpose.
    app: Option<String>,
    purpose: Option<Purpose>,
}

/// The app and the purpose that a limit is for. None for the limits that everything else shares.
pub(super) type AppPurpose<'a> = Option<(&'a str, Purpose)>;

pub(super) fn app_purpose(verification: &Stored<Verification>) -> AppPurpose<'_> {
    Some((&verification.app, verification.terms().purpose?))
}

/// A limit that is full.
#[derive(Clone)]
pub(super) struct FullLimit<'a> {
    /// As [`LimitInForce`] has it.
    pub name: &'static str,
    pub limit: Limit,
    pub ip: Option<String>,
    pub only_for: AppPurpose<'a>,
    wait: Duration,
}

/// Several limits can have one name, as the cap does for each kind of mail. The longest wait is shown.
pub(super) fn view(limits: Vec<FullLimit>, now: Timestamp) -> Vec<LimitInForce> {
    let views = limits.into_iter().map(|full| {
        let (app, purpose) = full.only_for.filter(|_| full.limit != Limit::DailyCap).unzip();
        let (app, until) = (app.map(str::to_owned), (now + full.wait).rfc3339());
        LimitInForce { name: full.name, until, ip: full.ip, app, purpose }
    });
    let mut seen = HashSet::new();
    views.filter(|it| seen.insert((it.name, it.ip.clone(), it.app.clone(), it.purpose.map(Purpose::name)))).collect()
}

#[derive(Default)]
pub(super) struct InForce<'a> {
    /// The longest wait first.
    pub limits: Vec<FullLimit<'a>>,
    /// The cap keeps a reserve for resets, which may be open while other mail waits.
    pub stops_resets: bool,
    /// One for each verification that has had wrong codes, since those leave no audit event.
    pub wrong_codes: Vec<Entry>,
}

pub(super) async fn read<'a>(
    engine: &Engine,
    email: Option<&Address>,
    account: Option<&Account>,
    history: &'a History,
) -> Result<InForce<'a>> {
    let Some(email) = email else { return Ok(Default::default()) };
    let (now, ip) = (engine.clock.now(), history.last_ip(false));
    let mut counters = vec![
        ("wrong_codes", None, Limited::WrongCodesAt(email)),
        ("wrong_codes", None, Limited::WrongLoginCodesAt(email)),
    ];
    if let Some((id, epoch)) = account.map(|account| (account.id, account.password_epoch.as_str())) {
        counters.extend([
            ("wrong_passwords", None, Limited::WrongPasswords(id, epoch)),
            ("wrong_passwords", None, Limited::WrongPasswordsForAccountFromIp(id, epoch)),
            ("address_changes", None, Limited::AddressChanges(id, epoch)),
        ]);
    }
    if ip.is_some() {
        counters.extend([
            ("requests", ip, Limited::SignUpsFromIp),
            ("requests", ip, Limited::ResendsFromIp),
            ("requests", ip, Limited::ResetsFromIp),
            ("requests", ip, Limited::LoginCodesFromIp),
            ("wrong_passwords", ip, Limited::WrongPasswordsFromIp(AccountId::stand_in(email.as_str()))),
        ]);
    }
    let mut counters: Vec<_> = counters.into_iter().map(|(name, ip, limited)| (name, ip, None, limited)).collect();
    let mut purposes = Vec::new();
    for verification in history.own_verifications() {
        let (app, only_for) = (verification.app.as_str(), app_purpose(verification));
        counters.push(("wrong_codes", None, only_for, Limited::WrongCodesAtForApp(email, app, verification.terms())));
        if only_for.is_some() && !purposes.contains(&only_for) {
            purposes.push(only_for);
        }
        // A refused request leaves no verification, so the IP address is checked for every purpose.
        for purpose in Purpose::ALL.into_iter().filter(|_| ip.is_some()) {
            counters.push(("requests", ip, Some((app, purpose)), Limited::VerificationsFromIp(app, purpose)));
        }
    }
    let tally = |limited: Limited| {
        // Somebody who has forgotten her password leaves only failures at a new IP address.
        let seen_at = history.last_ip(matches!(limited, Limited::WrongPasswordsForAccountFromIp(..)));
        limited.tally(engine, &Caller { ip: seen_at.map(ClientIp::parse), ..Caller::default() })
    };
    let mut keys = HashSet::new();
    let counters = counters.into_iter().filter_map(|(name, ip, only_for, it)| Some((name, ip, only_for, tally(it)?)));
    let counters: Vec<_> = counters.filter(|(.., tally)| keys.insert(tally.hit.key().clone())).collect();
    let guesses_at = |it: &Verification| tally(Limited::WrongCodesForVerification(&Verification::key(&it.id).pk));
    let guesses: Vec<_> = history.verifications.iter().filter_map(|it| Some((it, guesses_at(it)?.hit))).collect();
    keys.extend(guesses.iter().map(|(_, hit)| hit.key().clone()));

    let batch = engine.table.get_many(&Vec::from_iter(keys)).await?;
    let counters = counters.into_iter().filter_map(|(name, ip, only_for, tally)| {
        let wait = tally.hit.wait_in(&batch, now)?;
        Some(FullLimit { name, limit: tally.limit, ip: ip.map(str::to_owned), only_for, wait })
    });
    let mut limits = Vec::from_iter(counters);

    let (mailbox, _) = Mailbox::read(engine, email, None, false, &[]).await?;
    let usual = match account.is_none() && !history.verifications.is_empty() {
        true => MailKind::Verification { lifetime: engine.settings.link_lifetime, has_link: true },
        false => MailKind::Link,
    };
    for (name, kind) in [("mails", usual), ("reset_mails", MailKind::Reset), ("login_mails", MailKind::LoginCode)] {
        limits.extend(mailbox.wait(engine, kind).map(|wait| mail_limit(name, None, wait)));
    }
    for (app, purpose) in purposes.into_iter().flatten() {
        let (own, _) = Mailbox::read(engine, email, Some((app, purpose)), false, &[]).await?;
        let rules = purpose.rules();
        let kind = MailKind::Verification { lifetime: rules.lifetime, has_link: rules.method != ProofMethod::Code };
        limits.extend(own.wait(engine, kind).map(|wait| mail_limit("mails", Some((app, purpose)), wait)));
    }
    limits.sort_by_key(|limit| std::cmp::Reverse(limit.wait));
    let misses = guesses.iter().filter_map(|(verification, hit)| {
        let (count, at) = hit.misses_in(&batch)?;
        Some(Entry { count: Some(count), id: Some(verification.id.to_string()), ..Entry::new("wrong_codes", at) })
    });
    Ok(InForce { limits, stops_resets: mailbox.wait(engine, MailKind::Reset).is_some(), wrong_codes: misses.collect() })
}

fn mail_limit<'a>(name: &'static str, only_for: AppPurpose<'a>, (limit, wait): (Limit, Duration)) -> FullLimit<'a> {
    FullLimit { name: if limit == Limit::DailyCap { "daily_cap" } else { name }, limit, ip: None, only_for, wait }
}
