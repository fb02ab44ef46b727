//! The model: who knows which secret, and what each may still do.

use std::collections::{BTreeMap, BTreeSet};

use mailproof_tests::*;
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::claims::check_claims;

pub const ADDRESSES: [&str; 5] =
    ["ann@example.com", "bob@example.com", "cyd@example.com", "dee@example.com", "eve@example.com"];

#[derive(Debug, Clone, PartialEq)]
pub struct Account {
    pub email: Option<String>,
    pub username: Option<String>,
    pub verified: bool,
    password_hash: Value,
}

#[derive(Clone)]
pub enum Purpose {
    Verify,
    Change,
    NotMe,
    Reset,
    Undo,
    SignUp { jwt: String, password: &'static str },
    Onboarding(Onboarding),
}

#[derive(Clone)]
pub struct Secret {
    pub purpose: Purpose,
    pub value: String,
    pub to: String,
    account: Option<String>,
    /// 0 once something has happened that must end it.
    good_until: u64,
    pub spent: bool,
}

pub struct Session {
    pub account: String,
    pub refresh: String,
    pub ended: bool,
}

/// What gave a step the right to verify, move or remove an account.
pub enum Authority {
    None,
    Admin,
    /// The password of this account.
    Password(String),
    /// An index into [`World::secrets`].
    Secret(usize),
}

pub struct Done {
    pub what: String,
    pub reply: Reply,
    pub authority: Authority,
    /// What a code in this step's mail is for.
    pub code_for: Option<Purpose>,
}

pub struct World {
    pub app: TestApp,
    pub random: StdRng,
    /// Seconds that the clock has been moved. The stack's own time has run on a little further.
    pub now: u64,
    pub accounts: BTreeMap<String, Account>,
    /// In order of creation, which is the same in every run, while the order of the random ids is not.
    pub ids: Vec<String>,
    pub passwords: BTreeMap<String, &'static str>,
    pub secrets: Vec<Secret>,
    pub sessions: Vec<Session>,
    /// Ever verified, signed in, or made by an admin.
    pub used: BTreeSet<String>,
    mails_read: usize,
}

impl World {
    pub fn new(app: TestApp, seed: u64) -> Self {
        Self {
            app,
            random: StdRng::seed_from_u64(seed),
            now: 0,
            accounts: BTreeMap::new(),
            ids: Vec::new(),
            passwords: BTreeMap::new(),
            secrets: Vec::new(),
            sessions: Vec::new(),
            used: BTreeSet::new(),
            mails_read: 0,
        }
    }

    pub fn holder(&self, email: &str) -> Option<String> {
        holder_among(&self.accounts, email)
    }

    pub async fn check(&mut self, done: Done) {
        assert!(done.reply.status < 500, "{:?}", done.reply);
        let dump = self.dump().await;
        check_claims(&dump);
        let before = std::mem::replace(&mut self.accounts, accounts_in(&dump));

        let changed = |id: &&String| before.get(*id) != self.accounts.get(*id);
        let changed: BTreeSet<String> = before.keys().chain(self.accounts.keys()).filter(changed).cloned().collect();
        for id in &changed {
            self.check_authority(id, before.get(id), &done.authority);
        }
        for id in &changed {
            self.follow(id, before.get(id));
        }
        if let Authority::Secret(index) = done.authority {
            self.secrets[index].spent |= !changed.is_empty();
        }
        self.read_mail(&before, &done);
    }

    /// Accounts and claims, once the step's mail has arrived. A full dump at every step would take most of the run.
    async fn dump(&self) -> Vec<Value> {
        let mut request = json!({
            "ConsistentRead": true,
            "FilterExpression": "#kind IN (:account, :address, :username) OR (#kind = :mail AND attribute_exists(sealed))",
            "ExpressionAttributeNames": {"#kind": "kind"},
        });
        for kind in ["account", "address", "username", "mail"] {
            request["ExpressionAttributeValues"][format!(":{kind}")] = json!({"S": kind});
        }
        let mut items: Vec<Value> = Vec::new();
        loop {
            let page = self.app.dynamodb("Scan", request.clone()).await.expect(200);
            let found: Vec<serde_dynamo::Item> = serde_json::from_value(page["Items"].clone()).unwrap();
            items.extend(found.into_iter().map(|item| serde_dynamo::from_item::<_, Value>(item).unwrap()));
            match page.get("LastEvaluatedKey").filter(|key| key.is_object()) {
                Some(key) => request["ExclusiveStartKey"] = key.clone(),
                None => break,
            }
        }
        if items.iter().any(|item| item["kind"] == "mail") {
            self.app.advance(0).await;
        }
        items
    }

    fn check_authority(&self, id: &str, before: Option<&Account>, authority: &Authority) {
        let after = self.accounts.get(id);
        let proved = |account: Option<&Account>| account.filter(|a| a.verified).and_then(|a| a.email.clone());
        let (was_proved, is_proved) = (proved(before), proved(after));
        let allowed = match authority {
            Authority::Admin => return,
            // A sign-up, or the cleanup.
            Authority::None => is_proved.is_none() && (before.is_none() || after.is_none()),
            Authority::Password(own) => own == id && was_proved.is_none() && is_proved.is_none(),
            Authority::Secret(index) => {
                let secret = &self.secrets[*index];
                let to = Some(secret.to.clone());
                let is_its_own = secret.account.as_deref() == Some(id);
                let verifies = is_proved == to && (is_its_own || before.is_none());
                let is_undo = matches!(secret.purpose, Purpose::Undo);
                let evicts = before.is_some_and(|account| account.email == to && (is_undo || !account.verified))
                    && after.is_none_or(|account| account.email.is_none());
                let within_its_purpose = match secret.purpose {
                    Purpose::Verify => verifies && is_its_own,
                    Purpose::Change => (verifies && is_its_own) || evicts,
                    Purpose::NotMe => evicts && is_its_own,
                    Purpose::Reset | Purpose::Undo | Purpose::SignUp { .. } => verifies || evicts,
                    Purpose::Onboarding(_) => false,
                };
                within_its_purpose && !secret.spent && self.now < secret.good_until
            }
        };
        assert!(allowed, "nothing allowed {id} to go from {before:?} to {after:?}");
        assert!(after.is_some() || !self.used.contains(id), "{id} was in use, and is gone");
    }

    /// Marks the secrets and sign-ins that the change to this account must have revoked.
    fn follow(&mut self, id: &str, before: Option<&Account>) {
        let after = self.accounts.get(id);
        if after.is_some_and(|account| account.verified) {
            self.used.insert(id.to_owned());
        }
        let Some(before) = before else { return self.ids.push(id.to_owned()) };
        let taken_back = after.is_none_or(|after| before.verified && !after.verified);
        let moved = after.is_none_or(|after| after.email != before.email);
        let new_password = after.is_some_and(|after| after.password_hash != before.password_hash);
        for secret in self.secrets.iter_mut().filter(|secret| secret.account.as_deref() == Some(id)) {
            let ends = match secret.purpose {
                Purpose::Verify | Purpose::NotMe => moved || taken_back,
                Purpose::Change | Purpose::Reset => moved || taken_back || new_password,
                Purpose::Undo => taken_back && after.is_none_or(|after| after.email.is_some()),
                _ => false,
            };
            if ends {
                secret.good_until = 0;
            }
        }
        let evicted = moved && after.is_none_or(|after| after.email.is_none());
        for session in self.sessions.iter_mut().filter(|session| session.account == id) {
            session.ended |= taken_back || new_password || evicted;
        }
        if after.is_some_and(|after| after.password_hash.is_null()) {
            self.passwords.remove(id);
        }
        if after.is_none() {
            self.ids.retain(|other| other != id);
        }
    }

    fn read_mail(&mut self, before: &BTreeMap<String, Account>, done: &Done) {
        let mails = self.app.stack.backend.inbox.mails(None).split_off(self.mails_read);
        self.mails_read += mails.len();
        for mail in mails.into_iter().map(Mail) {
            let holder = self.holder(&mail.to);
            let mut keep = |purpose, value, account, lifetime| {
                let (to, good_until) = (mail.to.clone(), self.now + lifetime);
                self.secrets.push(Secret { purpose, value, to, account, good_until, spent: false });
            };
            if let Some(purpose) = done.code_for.clone().filter(|_| mail.links().is_empty()) {
                keep(purpose, mail.code(), None, 10 * MINUTE);
            }
            for link in mail.links() {
                let page = link.split('?').next().unwrap().rsplit('/').next().unwrap();
                let (purpose, account, lifetime) = match (page, &done.authority) {
                    ("verify-email", Authority::Password(own)) if holder.is_none() => {
                        (Purpose::Change, Some(own.clone()), DAY)
                    }
                    ("verify-email", _) => (Purpose::Verify, holder.clone(), DAY),
                    ("not-me", _) => (Purpose::NotMe, holder.clone(), 15 * DAY),
                    ("reset-password", _) => (Purpose::Reset, holder.clone(), HOUR),
                    ("undo-email-change", _) => (Purpose::Undo, holder_among(before, &mail.to), 7 * DAY),
                    _ => continue,
                };
                let name = if link.contains("verification_code=") { "verification_code" } else { "token" };
                keep(purpose, parameter(link, name), account, lifetime);
            }
        }
    }
}

fn holder_among(accounts: &BTreeMap<String, Account>, email: &str) -> Option<String> {
    accounts.iter().find(|(_, account)| account.email.as_deref() == Some(email)).map(|(id, _)| id.clone())
}

fn accounts_in(dump: &[Value]) -> BTreeMap<String, Account> {
    let read = |item: &Value| {
        let text = |name: &str| item[name].as_str().map(str::to_owned);
        let account = Account {
            email: text("email"),
            username: text("username"),
            verified: !item["verified_at"].is_null(),
            password_hash: item["password"].clone(),
        };
        (text("id").unwrap(), account)
    };
    dump.iter().filter(|item| item["kind"] == "account").map(read).collect()
}
