//! The limits for one IP address and for one mailbox.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::{REGISTER, RESEND};

/// A resend to an unknown address: 404 within the IP's limit, and 429 beyond it.
async fn resend_from(app: &TestApp, source_ip: &str, forwarded_for: &str) -> u16 {
    let mut event = gateway_event("POST", RESEND, source_ip, &json!({"email": "nobody@example.com"}));
    event["headers"]["x-forwarded-for"] = json!(forwarded_for);
    app.invoke_route("resend", event).await.status
}

/// Checks a 429 whose window opened during this test, and gives its wait.
#[track_caller]
fn expect_limit(reply: Reply, message: &str, window: u64) -> u64 {
    let reply = reply.expect(429);
    let wait = reply["retry_after"].as_u64().unwrap();
    assert_eq!(reply.json, json!({"status": "error", "code": "rate_limited", "message": message, "retry_after": wait}));
    assert_eq!(reply.header("retry-after"), Some(wait.to_string().as_str()));
    assert!((window - 4 * MINUTE..=window).contains(&wait), "{wait}");
    wait
}

#[tokio::test]
async fn one_ip_gets_five_sign_ups_and_five_resends_in_fifteen_minutes() {
    let app = TestApp::setup().with_ip_limits().start().await;
    for _ in 0..6 {
        app.register("x", ANN).await.expect(400);
        app.resend("x").await.expect(400);
    }
    for (name, status) in [("ann", 201), ("an2", 409), ("an3", 409), ("an4", 409), ("an5", 409)] {
        app.register(name, ANN).await.expect(status);
    }
    let bob = || app.register("bob", "bob@example.com");
    expect_limit(app.expect_no_change(bob()).await, "Registration rate limit exceeded", 15 * MINUTE);
    app.post("/api/v1/users", json!({"email": "bob@example.com", "password": PASSWORD})).await.expect(429);

    for _ in 0..5 {
        app.resend("nobody@example.com").await.expect(404);
    }
    let wait = expect_limit(app.expect_no_change(app.resend(ANN)).await, "Rate limit exceeded", 15 * MINUTE);
    assert_eq!(app.resend_by_form(ANN, &[]).await["code"], 510);

    app.admin("POST", RESEND, json!({"email": ANN})).await.expect(200);
    app.admin("POST", REGISTER, registration("cyd", "cyd@example.com")).await.expect(201);
    let elsewhere = gateway_event("POST", REGISTER, "203.0.113.9", &registration("dee", "dee@example.com"));
    app.invoke_route("register", elsewhere).await.expect(201);

    app.advance(wait).await;
    bob().await.expect(201);
    app.resend(ANN).await.expect(200);
}

#[tokio::test]
async fn a_burst_in_a_new_window_gets_five_requests_through_whatever_their_outcome() {
    let app = TestApp::setup().with_ip_limits().start().await;
    app.unverified("ann", ANN).await;
    let tally = |replies: Vec<Reply>, status| [status, 429].map(|s| replies.iter().filter(|r| r.status == s).count());
    let people: Vec<_> = (0..12).map(|n| (format!("user{n}"), format!("user{n}@example.com"))).collect();

    app.advance(15 * MINUTE).await;
    assert_eq!(tally(join_all(people.iter().map(|(name, email)| app.register(name, email))).await, 201), [5, 7]);
    assert_eq!((app.items("account").await.len(), app.all_mails().await.len()), (6, 6));

    app.advance(15 * MINUTE).await;
    assert_eq!(tally(join_all((0..12).map(|_| app.register("other", ANN))).await, 409), [5, 7]);

    for _ in 0..2 {
        assert_eq!(tally(join_all((0..12).map(|_| app.resend("nobody@example.com"))).await, 404), [5, 7]);
        app.advance(15 * MINUTE).await;
    }
}

#[tokio::test]
async fn the_ip_limit_treats_every_spelling_of_an_ip_address_as_one_caller() {
    let app = TestApp::setup().set("MAILPROOF_RESENDS_PER_IP", 1).start().await;
    let same_callers = [
        vec!["203.0.113.1", "203.0.113.1", "::ffff:203.0.113.1", "::ffff:cb00:7101", "203.0.113.1:4711"],
        vec!["::ffff:203.0.113.2", "203.0.113.2"],
        vec!["2001:db8:0:1::1", "2001:db8:0:1:ffff::2", "[2001:DB8:0:1::3]:443"],
        vec!["2001:db8:0:2::1"],
        vec!["test-invoke-source-ip", "test-invoke-source-ip", ""],
    ];
    for spellings in same_callers {
        for (index, ip) in spellings.into_iter().enumerate() {
            let expected = if index == 0 { 404 } else { 429 };
            assert_eq!(resend_from(&app, ip, &format!("198.51.100.{index}")).await, expected, "{ip}");
        }
    }
}

#[tokio::test]
async fn a_mailbox_gets_six_mails_an_hour_and_twenty_a_day_from_however_many_ips() {
    let app = TestApp::setup().with_ip_limits().start().await;
    app.unverified("ann", ANN).await;
    let mut ips = (1..).map(|host| format!("203.0.113.{host}"));
    let mut resend =
        || app.invoke_route("resend", gateway_event("POST", RESEND, &ips.next().unwrap(), &json!({"email": ANN})));

    for (room, window) in [(5, HOUR), (6, HOUR), (6, HOUR), (2, 21 * HOUR)] {
        for _ in 0..room {
            resend().await.expect(200);
        }
        expect_limit(resend().await, "Rate limit exceeded", window);
        app.advance(HOUR).await;
    }

    app.admin("POST", "/api/Customers/resendEmailVerification", json!({"email": ANN})).await.expect(429);
    assert_eq!(app.mails(ANN).await.len(), 20);
    app.advance(20 * HOUR).await;
    resend().await.expect(200);
}

#[tokio::test]
async fn the_cooldown_between_mails_holds_even_if_the_account_is_deleted() {
    let app = TestApp::setup().set("MAILPROOF_MAIL_COOLDOWN_SECONDS", 600).start().await;
    let id = app.unverified("ann", ANN).await;

    let wait = expect_limit(app.resend(ANN).await, "Rate limit exceeded", 600);
    app.advance(wait).await;
    app.resend(ANN).await.expect(200);
    assert_eq!(app.mails(ANN).await.len(), 2);

    app.admin("DELETE", &format!("/api/Customers/{id}"), Value::Null).await.expect(204);
    expect_limit(app.register("ann", ANN).await, "Registration rate limit exceeded", 600);
    assert!(app.items("account").await.is_empty());
}
