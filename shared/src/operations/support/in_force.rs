//! The limits that hold a person up now.

use std::collections::HashSet;
use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use super::timeline::{Entry, History};
use crate::clock::Timestamp;
use crate::error::Limit;
use crate::records::{Account, Verification};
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
}

/// A limit that is full.
pub(super) struct FullLimit {
    /// As [`LimitInForce`] has it.
    pub name: &'static str,
    pub limit: Limit,
    pub ip: Option<String>,
    wait: Duration,
}

impl FullLimit {
    pub fn view(self, now: Timestamp) -> LimitInForce {
        LimitInForce { name: self.name, until: (now + self.wait).rfc3339(), ip: self.ip }
    }
}

#[derive(Default)]
pub(super) struct InForce {
    pub limits: Vec<FullLimit>,
    /// The cap keeps a reserve for resets, which may be open while other mail waits.
    pub stops_resets: bool,
    /// One for each verification that has had wrong codes, since those leave no audit event.
    pub wrong_codes: Vec<Entry>,
}

pub(super) async fn read(
    engine: &Engine,
    email: Option<&Address>,
    account: Option<&Account>,
    history: &History,
) -> Result<InForce> {
    let Some(email) = email else { return Ok(Default::default()) };
    let (now, ip) = (engine.clock.now(), history.last_ip(false));
    let mut counters = vec![
        ("wrong_codes", None, Limited::WrongCodesAt(email)),
        ("wrong_codes", None, Limited::WrongLoginCodesAt(email)),
    ];
    let apps = history.verifications.iter().map(|it| Limited::WrongCodesAtForApp(email, &it.app, it.terms()));
    counters.extend(apps.map(|limited| ("wrong_codes", None, limited)));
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
    let tally = |limited: Limited| {
        // Somebody who has forgotten her password leaves only failures at a new IP address.
        let seen_at = history.last_ip(matches!(limited, Limited::WrongPasswordsForAccountFromIp(..)));
        limited.tally(engine, &Caller { ip: seen_at.map(ClientIp::parse), ..Caller::default() })
    };
    let mut keys = HashSet::new();
    let counters = counters.into_iter().filter_map(|(name, ip, limited)| Some((name, ip, tally(limited)?)));
    let counters: Vec<_> = counters.filter(|(.., tally)| keys.insert(tally.hit.key().clone())).collect();
    let guesses_at = |it: &Verification| tally(Limited::WrongCodesForVerification(&Verification::key(&it.id).pk));
    let guesses: Vec<_> = history.verifications.iter().filter_map(|it| Some((it, guesses_at(it)?.hit))).collect();
    keys.extend(guesses.iter().map(|(_, hit)| hit.key().clone()));

    let (mailbox, batch) = Mailbox::read(engine, email, None, false, &Vec::from_iter(keys)).await?;
    let counters = counters.into_iter().filter_map(|(name, ip, tally)| {
        Some(FullLimit { name, limit: tally.limit, ip: ip.map(str::to_owned), wait: tally.hit.wait_in(&batch, now)? })
    });
    let usual = match account.is_none() && !history.verifications.is_empty() {
        true => MailKind::Verification { lifetime: engine.settings.link_lifetime, has_link: true },
        false => MailKind::Link,
    };
    let mails = [("mails", usual), ("reset_mails", MailKind::Reset), ("login_mails", MailKind::LoginCode)];
    let mails = mails.into_iter().filter_map(|(name, kind)| {
        let (limit, wait) = mailbox.wait(engine, kind)?;
        Some(FullLimit { name: if limit == Limit::DailyCap { "daily_cap" } else { name }, limit, ip: None, wait })
    });
    // Several limits can have one name, as the cap does for each kind of mail. The longest wait is shown.
    let (mut limits, mut names) = (Vec::from_iter(counters.chain(mails)), HashSet::new());
    limits.sort_by_key(|limit| std::cmp::Reverse(limit.wait));
    limits.retain(|limit| names.insert((limit.name, limit.ip.clone())));
    let misses = guesses.iter().filter_map(|(verification, hit)| {
        let (count, at) = hit.misses_in(&batch)?;
        Some(Entry { count: Some(count), id: Some(verification.id.to_string()), ..Entry::new("wrong_codes", at) })
    });
    Ok(InForce { limits, stops_resets: mailbox.wait(engine, MailKind::Reset).is_some(), wrong_codes: misses.collect() })
}
