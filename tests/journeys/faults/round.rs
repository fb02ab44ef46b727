//! Runs many people's journeys through one stack with faults injected, and moves its clock when all wait for mail.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::time::Instant;

use futures_util::future::join_all;
use mailproof_tests::*;
use reqwest::RequestBuilder;
use tokio::sync::{Semaphore, SemaphorePermit};

use super::FUNCTION_TIMEOUT;
use super::audit::{Story, audit};
use super::injector::Injector;
use super::journeys::Journey;
use super::report::Report;

const PEOPLE_AT_ONCE: u32 = 6;
/// Minutes on the stack's clock. Less than the hour for which codes and tokens are valid here.
const MOST_MINUTES: u32 = 45;

pub struct Round {
    pub app: TestApp,
    admin_token: String,
    server: Server,
    test_server: Server,
    staff: Staff,
    /// A person holds one permit while acting, and the clock needs them all. Permits are granted in order,
    /// so a person who releases theirs and asks again continues after the next minute has passed.
    turns: Semaphore,
    /// Each address's mail without its duplicates, as of the last minute.
    inbox: RefCell<HashMap<String, Vec<Mail>>>,
    minutes: Cell<u32>,
    report: RefCell<Report>,
}

/// Runs the journeys, lets the outbox come to rest, and checks every invariant.
pub async fn run(setup: Setup, injector: Injector, journeys: &[Journey]) -> Report {
    let receiver = Receiver::accepting().await;
    let setup =
        setup.set("MAILPROOF_CODE_LIFETIME_SECONDS", HOUR).set("MAILPROOF_WRONG_PASSWORDS_PER_IP_HOUR", 100_000);
    let app = setup.set("MAILPROOF_CODE_LOGIN", "open").webhooks_to(&receiver).start().await;
    let (server, staff) = (app.server("default").await, app.staff("admin").await);
    let test_server = app.test_server("default").await;
    let injector = injector.install(app.proxy());
    let round = Round {
        admin_token: app.admin_token().await,
        server,
        test_server,
        staff,
        app,
        turns: Semaphore::new(PEOPLE_AT_ONCE as usize),
        inbox: RefCell::default(),
        minutes: Cell::new(0),
        report: RefCell::default(),
    };
    let people = join_all(journeys.iter().enumerate().map(|(number, journey)| round.person(number, journey)));
    let stories = tokio::select! {
        biased;
        stories = tokio::task::unconstrained(people) => stories,
        () = round.keep_time() => panic!("somebody's mail never came"),
    };
    for minutes in 0.. {
        assert!(minutes < MOST_MINUTES, "the outbox never came to rest");
        round.pass_a_minute().await;
        eventually("the late writes", || async { (!injector.has_late_writes()).then_some(()) }).await;
        if round.is_at_rest().await {
            break;
        }
    }
    let Round { app, inbox, report, .. } = round;
    let mut report = Report { injected: injector.tally(), ..report.into_inner() };
    audit(&app, &stories, &inbox.into_inner(), &receiver, &mut report).await;
    report
}

impl Round {
    async fn person(&self, number: usize, journey: &Journey) -> Story {
        let story = Story { email: format!("person{number}@example.com"), ..Story::default() };
        let turn = self.turns.acquire().await.ok();
        let mut person = Person { round: self, turn, name: format!("person{number}"), story };
        let finished = Box::pin(journey.take(&mut person)).await.is_some();
        Story { finished, ..person.story }
    }

    /// Returns when the time is up.
    async fn keep_time(&self) {
        while self.minutes.get() < MOST_MINUTES {
            let _everybody_waits = self.turns.acquire_many(PEOPLE_AT_ONCE).await.unwrap();
            self.pass_a_minute().await;
        }
    }

    async fn pass_a_minute(&self) {
        // A tick can fail like any other invocation. The next one makes up for it.
        self.app.post("/_dev/clock", json!({"advance_seconds": MINUTE})).await;
        self.minutes.set(self.minutes.get() + 1);
        self.app.proxy().take_calls();
        self.read_inbox();
    }

    fn read_inbox(&self) {
        let mut inbox = HashMap::<String, Vec<Mail>>::new();
        for mail in self.app.stack.backend.inbox.mails(None) {
            let own = inbox.entry(mail.to.clone()).or_default();
            // A late copy gives its secret less time, and is otherwise the same.
            let (mail, secrets) =
                (Mail(mail), |mail: &Mail| mail.text.lines().filter(|line| !line.contains(' ')).collect::<String>());
            if own.iter().all(|earlier| secrets(earlier) != secrets(&mail)) {
                own.push(mail);
            }
        }
        self.inbox.replace(inbox);
    }

    /// No mail, webhook or erasure is left to do.
    async fn is_at_rest(&self) -> bool {
        self.app.post("/_dev/cleanup", json!({})).await;
        let index = self.app.dynamodb("Scan", json!({"IndexName": "due"})).await.expect(200);
        self.read_inbox();
        let is_work = |entry: &Value| !entry["due_shard"]["S"].as_str().unwrap().starts_with("purge#");
        !index["Items"].as_array().unwrap().iter().any(is_work)
    }
}

/// Somebody on a journey. They give up at the first 5xx, which makes the step return None.
pub struct Person<'a> {
    round: &'a Round,
    turn: Option<SemaphorePermit<'a>>,
    pub name: String,
    pub story: Story,
}

impl<'a> Person<'a> {
    pub fn server(&self) -> &'a Server {
        &self.round.server
    }

    pub fn test_server(&self) -> &'a Server {
        &self.round.test_server
    }

    /// The stack's own.
    pub fn url(&self) -> &'a str {
        &self.round.app.url
    }

    pub fn staff(&self) -> &'a Staff {
        &self.round.staff
    }

    pub fn email(&self) -> String {
        self.story.email.clone()
    }

    pub fn request(&self, method: &str, path: &str) -> RequestBuilder {
        self.round.app.request(method, path)
    }

    pub fn post(&self, path: &str, body: Value) -> RequestBuilder {
        self.request("POST", path).json(&body)
    }

    pub fn as_admin(&self, request: RequestBuilder) -> RequestBuilder {
        request.bearer_auth(&self.round.admin_token)
    }

    pub async fn ask(&self, request: RequestBuilder) -> Option<Reply> {
        let started = Instant::now();
        let reply = request.reply().await;
        let took = started.elapsed();
        assert!(took < FUNCTION_TIMEOUT, "{reply:?} took {took:?}");
        let mut report = self.round.report.borrow_mut();
        report.requests += 1;
        report.server_errors += usize::from(reply.status >= 500);
        report.slowest = report.slowest.max(took);
        (reply.status < 500).then_some(reply)
    }

    /// A fault may turn the reply into a 5xx, but never into "already taken", "token reused" or "too many".
    pub async fn expect(&self, status: u16, request: RequestBuilder) -> Option<Reply> {
        let sent = format!("{request:?}");
        let reply = self.ask(request).await?;
        assert_eq!(reply.status, status, "{} was told {reply:?} for {sent}", self.name);
        Some(reply)
    }

    /// Waits for all the mail that has been promised, and gives the last to arrive.
    pub async fn mail(&mut self) -> Mail {
        self.mail_with("").await
    }

    /// Comes before a step that would rightly make a waiting mail needless, so that every promised mail must arrive.
    pub async fn receive_all(&mut self) {
        self.mail().await;
    }

    pub async fn mail_with(&mut self, text: &str) -> Mail {
        loop {
            let arrived = self.round.inbox.borrow().get(&self.story.email).cloned().unwrap_or_default();
            if arrived.len() >= self.story.mails {
                return arrived.into_iter().rfind(|mail| mail.text.contains(text)).unwrap();
            }
            self.wait_a_minute().await;
        }
    }

    pub async fn wait_a_minute(&mut self) {
        drop(self.turn.take());
        self.turn = self.round.turns.acquire().await.ok();
    }
}
