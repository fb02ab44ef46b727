//! The steps that the journeys of this folder share.

use std::sync::Arc;
pub use std::time::{Duration, Instant};

use mailproof_shared::Engine;
use mailproof_shared::operations::delivery::brake::slowed_sources;
pub use mailproof_tests::*;

/// A stack whose first tick is over. Its next is a minute away.
pub async fn start(setup: Setup) -> (TestApp, Server) {
    let app = setup.proxied().start().await;
    let server = app.server("default").await;
    app.advance(0).await;
    (app, server)
}

pub fn at_rate(mails_a_second: u32) -> Setup {
    TestApp::setup().set("MAILPROOF_SEND_RATE", mails_a_second)
}

pub fn person(number: usize) -> String {
    format!("person{number}@example.com")
}

/// Asks for a code that lasts a minute, which is the least.
pub async fn ask_for_code(server: &Server, email: &str) -> Reply {
    server.create(json!({"email": email, "method": "code", "expires_in": MINUTE})).await
}

pub async fn ask_for(server: &Server, email: &str, purpose: &str) -> Reply {
    server.create(json!({"email": email, "purpose": purpose, "reference": email})).await
}

/// Queues mail that may wait for hours, to the first `count` people.
pub async fn queue_links(server: &Server, count: usize) {
    for number in 0..count {
        server.start(&person(number), json!({"method": "link"})).await;
    }
}

/// Whom mail has reached so far, in order. Unlike `all_mails`, it does not run the mailer.
pub fn recipients(app: &TestApp) -> Vec<String> {
    app.stack.backend.inbox.mails(None).into_iter().map(|mail| mail.to).collect()
}

pub async fn wait_for_mails(app: &TestApp, count: usize) {
    eventually(&format!("{count} mails"), || async { (recipients(app).len() >= count).then_some(()) }).await;
}

/// Each mail's recipient and the moment at which SES was called, since the proxy was last asked.
pub fn take_sendings(app: &TestApp) -> Vec<(String, Instant)> {
    let calls = app.proxy().take_calls().into_iter().filter(|call| call.service == "ses");
    calls.map(|call| (recipient(&call).to_owned(), call.started)).collect()
}

pub fn recipient(call: &AwsCall) -> &str {
    call.body["Destination"]["ToAddresses"][0].as_str().unwrap_or_default()
}

pub fn outage() -> AwsReply {
    AwsReply::error(503, "Unavailable", "down")
}

#[track_caller]
pub fn refused_by(limit: &str, reply: Reply) -> Reply {
    assert_eq!(
        (reply.status, &reply["code"], &reply["limit"]),
        (429, &json!("rate_limited"), &json!(limit)),
        "{reply:?}"
    );
    reply
}

pub async fn engine(app: &TestApp) -> Arc<Engine> {
    app.stack.environment("operator").await.unwrap().engine
}

/// The names of the sources that the brake slows.
pub async fn slowed(engine: &Engine) -> Vec<String> {
    slowed_sources(engine).await.unwrap().into_iter().map(|it| it.source).collect()
}

pub fn bouncing(number: usize) -> String {
    format!("bounce+{number}@simulator.amazonses.com")
}

/// Has `ask` mail addresses that bounce until the brake slows `source`, and nothing else. Its trickle is still unused.
pub async fn bounce_until_slowed(app: &TestApp, source: &str, ask: impl AsyncFn(&str) -> Reply) {
    let engine = engine(app).await;
    for number in 0..100 {
        let reply = ask(&bouncing(number)).await;
        assert!(reply.status < 300, "{reply:?}");
        app.advance(0).await;
        let slowed = slowed(&engine).await;
        if !slowed.is_empty() {
            return assert_eq!(slowed, [source]);
        }
    }
    panic!("100 mails have bounced, and nothing is slowed");
}

/// The default key's `sign_up`.
pub const SIGN_UPS: &str = "key/default/sign_up";

pub async fn slow_sign_ups(app: &TestApp, server: &Server) {
    bounce_until_slowed(app, SIGN_UPS, async |email| ask_for(server, email, "sign_up").await).await;
}
