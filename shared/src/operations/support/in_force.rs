//! The limits that hold a person up now.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::Serialize;

use super::timeline::{Entry, History};
use crate::clock::HOUR;
use crate::error::{Limit, Refusal};
use crate::records::{Account, Budget, MailClass, Verification};
use crate::transaction::Caller;
use crate::transaction::limits::Limited;
use crate::transaction::mailbox::Mailbox;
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

#[derive(Default)]
pub(super) struct InForce {
    pub limits: Vec<LimitInForce>,
    /// The cap keeps a reserve for resets, which may be open while other mail waits.
    pub stops_resets: bool,
    /// One for each verification that has had wrong codes, since those leave no audit event.
    pub wrong_codes: Vec<Entry>,
}

impl LimitInForce {
    pub(super) fn is_cap(&self) -> bool {
        self.name == "daily_cap"
    }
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
    let apps = history.verifications.iter().map(|it| Limited::WrongCodesAtForApp(email, &it.app));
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
    let hit = |limited: Limited| {
        // Somebody who has forgotten her password leaves only failures at a new IP address.
        let seen_at = history.last_ip(matches!(limited, Limited::WrongPasswordsForAccountFromIp(..)));
        limited.event(engine, &Caller { ip: seen_at.map(ClientIp::parse), ..Caller::default() }).map(|tally| tally.hit)
    };
    let mut keys = HashSet::new();
    let counters = counters.into_iter().filter_map(|(name, ip, limited)| Some((name, ip, hit(limited)?)));
    let counters: Vec<_> = counters.filter(|(.., hit)| keys.insert(hit.key().clone())).collect();
    let guesses_at = |it: &Verification| hit(Limited::WrongCodesForVerification(&Verification::key(&it.id).pk));
    let guesses: Vec<_> = history.verifications.iter().filter_map(|it| Some((it, guesses_at(it)?))).collect();
    keys.extend(guesses.iter().map(|(_, hit)| hit.key().clone()));

    let (mut mailbox, batch) = Mailbox::read_with(engine, email, &Vec::from_iter(keys)).await?;
    if account.is_none() && !history.verifications.is_empty() {
        mailbox.class = MailClass::Keyed;
    }
    let mut waits: Vec<_> =
        counters.iter().filter_map(|(name, ip, hit)| Some((*name, *ip, hit.wait_in(&batch, now)?))).collect();
    for (name, budget, lifetime) in [
        ("mails", Budget::Verification, engine.settings.link_lifetime),
        ("reset_mails", Budget::Reset, HOUR),
        ("login_mails", Budget::Login, engine.settings.code_lifetime),
    ] {
        if let Some(Refusal::Limit { limit, retry_after }) = mailbox.limit_in_force(engine, budget, lifetime) {
            waits.push((if limit == Limit::DailyCap { "daily_cap" } else { name }, None, retry_after));
        }
    }
    // Several counters can have one name, as the cap does for each budget.
    waits.sort_by_key(|(.., wait)| std::cmp::Reverse(*wait));
    let mut names = HashSet::new();
    waits.retain(|(name, ip, _)| names.insert((*name, *ip)));
    let limit = |(name, ip, wait): (_, Option<&str>, _)| LimitInForce {
        name,
        until: (now + wait).rfc3339(),
        ip: ip.map(str::to_owned),
    };
    let misses = guesses.iter().filter_map(|(verification, hit)| {
        let (count, at) = hit.misses_in(&batch)?;
        Some(Entry { count: Some(count), id: Some(verification.id.to_string()), ..Entry::new("wrong_codes", at) })
    });
    let stops_resets = mailbox.limit_in_force(engine, Budget::Reset, HOUR).is_some();
    Ok(InForce { limits: waits.into_iter().map(limit).collect(), stops_resets, wrong_codes: misses.collect() })
}
