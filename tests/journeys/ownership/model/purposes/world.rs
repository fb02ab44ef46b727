//! The model: what has become of each verification, and who holds which secret.

use std::collections::BTreeMap;

use mailproof_shared::clock::Clock;
use mailproof_tests::*;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

/// Each key's app, and whether it is a test key.
pub const KEYS: [(&str, bool); 4] = [("default", false), ("default", true), ("blog", false), ("blog", true)];
/// Each is a reference and the start of an address. They are the same under every key, so that a leak would show.
pub const PEOPLE: [&str; 3] = ["ann", "bob", "cyd"];
pub const TICKET_LIFETIME: u64 = 5 * MINUTE;
const CODE_LIFETIME: u64 = 10 * MINUTE;
/// The stack's clock runs on during a step, so no step begins within this many seconds of a deadline.
const MARGIN: u64 = 20;

#[derive(Debug, Clone, PartialEq)]
pub enum State {
    /// Pending or expired.
    Open,
    /// The secret has been shown, and the app has not redeemed it yet.
    Verified,
    /// It stays verified, but its tickets have been canceled.
    Revoked,
    /// `by` is the route or ticket, with the `Idempotency-Key`, if the request had one.
    Redeemed {
        by: Option<String>,
    },
    Canceled,
    Erased,
}

/// What one mail held, or the reply that stood in for it.
#[derive(Debug, Clone)]
pub struct Secrets {
    pub link: Option<String>,
    pub code: Option<String>,
    pub code_expires_at: u64,
    pub not_me: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Verification {
    pub id: String,
    /// An index into [`KEYS`].
    pub key: usize,
    /// An index into [`PEOPLE`].
    pub person: usize,
    pub email: String,
    pub purpose: String,
    pub method: String,
    pub is_decoy: bool,
    pub page_url: String,
    pub expires_at: u64,
    pub state: State,
    pub secrets: Vec<Secrets>,
}

#[derive(Debug, Clone)]
pub struct Ticket {
    pub text: String,
    /// An index into [`World::verifications`].
    pub verification: usize,
    pub browser: &'static str,
    pub expires_at: u64,
}

pub struct World {
    pub app: TestApp,
    clock: Clock,
    /// In the order of [`KEYS`].
    pub servers: Vec<Server>,
    pub random: StdRng,
    /// The stack's time in seconds, as the step began.
    pub now: u64,
    pub verifications: Vec<Verification>,
    pub tickets: Vec<Ticket>,
    /// How often each state of interest has come up.
    pub reached: BTreeMap<&'static str, usize>,
    mails_read: usize,
}

impl Verification {
    pub fn is_for_known_person(&self) -> bool {
        ["sign_in", "reset_password", "confirm"].contains(&self.purpose.as_str())
    }

    pub fn acts_on_user(&self) -> bool {
        self.is_for_known_person() || self.purpose == "change_email"
    }

    pub fn is_pending(&self, now: u64) -> bool {
        self.state == State::Open && now < self.expires_at
    }

    pub fn takes_secret(&self, now: u64) -> bool {
        matches!(self.state, State::Open | State::Verified) && now < self.expires_at && !self.is_decoy
    }

    /// Whether its secret or one of its tickets may still work.
    pub fn is_in_force(&self, now: u64) -> bool {
        self.is_pending(now) || (self.state == State::Verified && now < self.expires_at + TICKET_LIFETIME)
    }

    /// Gives whether that changed it.
    pub fn cancel(&mut self, now: u64) -> bool {
        let can_be_canceled = self.is_pending(now) || (self.state == State::Verified && self.acts_on_user());
        if can_be_canceled {
            self.state = State::Canceled;
        }
        can_be_canceled
    }

    pub fn status(&self, now: u64) -> &'static str {
        match self.state {
            State::Open if now < self.expires_at => "pending",
            State::Open => "expired",
            State::Verified | State::Revoked | State::Redeemed { .. } => "verified",
            State::Canceled => "canceled",
            State::Erased => "erased",
        }
    }
}

impl World {
    pub async fn start(seed: u64, reached: BTreeMap<&'static str, usize>) -> Self {
        // Budgets have tests of their own. Here a refusal must always be for the state of the verification.
        let budgets = ["MAILS_PER_ADDRESS_HOUR", "MAILS_PER_ADDRESS_DAY", "VERIFICATIONS_PER_IP"];
        let budgets = budgets.iter().chain(&["WRONG_CODES_PER_SIGNUP", "WRONG_CODES_PER_ADDRESS_DAY"]);
        let setup = budgets.fold(TestApp::setup(), |setup, name| setup.set(&format!("MAILPROOF_{name}"), 200));
        let (app, mut servers) = (setup.apps("[[app]]\nid = 'blog'").start().await, Vec::new());
        for (id, is_test) in KEYS {
            servers.push(if is_test { app.test_server(id).await } else { app.server(id).await });
        }
        let (clock, random) = (app.clock().await, StdRng::seed_from_u64(seed));
        let (verifications, tickets) = Default::default();
        Self { app, clock, servers, random, now: 0, verifications, tickets, reached, mails_read: 0 }
    }

    pub fn reach(&mut self, state: &'static str, is_reached: bool) {
        if is_reached {
            *self.reached.entry(state).or_default() += 1;
        }
    }

    /// An index below `count`. Mostly it is one of the last few, so that one verification meets many actions.
    pub fn recent(&mut self, count: usize) -> usize {
        let among = if self.random.random_bool(0.85) { count.min(3) } else { count };
        count - 1 - self.random.random_range(0..among)
    }

    pub async fn move_clear_of_deadlines(&mut self) {
        let of_verifications = self.verifications.iter().flat_map(|it| {
            let of_codes = it.secrets.iter().map(|secrets| secrets.code_expires_at);
            of_codes.chain([it.expires_at, it.expires_at + TICKET_LIFETIME])
        });
        let deadlines: Vec<u64> = of_verifications.chain(self.tickets.iter().map(|it| it.expires_at)).collect();
        loop {
            self.now = self.clock.now().seconds();
            if deadlines.iter().all(|deadline| deadline.abs_diff(self.now) > MARGIN) {
                return;
            }
            self.app.advance(2 * MARGIN).await;
        }
    }

    /// The person's verifications under one key, oldest first. A decoy has no reference, and so is nobody's.
    pub fn of_person(&mut self, key: usize, person: usize) -> impl Iterator<Item = &mut Verification> {
        self.verifications.iter_mut().filter(move |it| (it.key, it.person, it.is_decoy) == (key, person, false))
    }

    /// After a create or a resend, whose `reply` this is. A test and a decoy must have mailed nothing.
    pub async fn receive_secrets(&mut self, index: usize, reply: &Reply) {
        self.app.advance(0).await;
        let arrived = self.app.stack.backend.inbox.mails(None).split_off(self.mails_read);
        self.mails_read += arrived.len();
        let verification = &mut self.verifications[index];
        let is_test = KEYS[verification.key].1;
        let recipients: Vec<_> = arrived.iter().map(|mail| &mail.to).collect();
        assert_eq!(recipients, (!is_test && !verification.is_decoy).then_some(&verification.email).as_slice());
        assert_eq!(reply["test"], is_test);
        let [link, code] = ["link", "code"].map(|field| reply[field].as_str().map(str::to_owned));
        assert_eq!(link.is_some() || code.is_some(), is_test, "{reply:?}");

        let code_expires_at = verification.expires_at.min(self.now + CODE_LIFETIME);
        verification.secrets.push(match arrived.into_iter().next().map(Mail) {
            Some(mail) => Secrets {
                link: (verification.method != "code").then(|| mail.link_to("verify-email").to_owned()),
                code: (verification.method != "link").then(|| mail.code()),
                code_expires_at,
                not_me: Some(mail.link_to("not-me").to_owned()),
            },
            None => Secrets { link, code, code_expires_at, not_me: None },
        });
    }

    /// The API lists exactly what the model has for this key and person, each in the model's state.
    pub async fn compare_list(&mut self, key: usize, person: usize) {
        let (query, now) = (format!("?reference={}&limit=100", PEOPLE[person]), self.now);
        let list = self.servers[key].request("GET", &query).reply().await.expect(200);
        let describe = |it: &Value| json!([it["id"], it["status"], it["redeemed_at"].is_string()]);
        let listed: Vec<_> = list["data"].as_array().unwrap().iter().rev().map(describe).collect();
        let kept = self.of_person(key, person).filter(|it| it.state != State::Erased);
        let expected: Vec<_> =
            kept.map(|it| json!([it.id, it.status(now), matches!(it.state, State::Redeemed { .. })])).collect();
        assert_eq!(listed, expected);
    }
}
