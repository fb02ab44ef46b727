//! The audit trail that the link API leaves.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::{REGISTER, RESEND, VERIFY};

#[tokio::test]
async fn successes_and_failures_are_recorded_with_ip_and_user_agent() {
    let app = TestApp::start().await;
    let agent = "Mozilla/5.0 (KHTML, like Gecko) Bücher/1";
    let send = async |function: &str, path: &str, ip: &str, body: Value| {
        let mut event = gateway_event("POST", path, ip, &body);
        event["headers"]["user-agent"] = json!(agent);
        app.invoke_route(function, event).await
    };
    let id = send("register", REGISTER, "203.0.113.1", registration("ann", ANN)).await.expect(201).string("/user/id");
    send("register", REGISTER, "203.0.113.2", registration("bob", ANN)).await.expect(409);
    let old = app.last_mail(ANN).await.token();
    app.advance(DAY).await;
    send("verify", VERIFY, "203.0.113.3", json!({"token": "wrong", "email": ANN})).await.expect(401);
    send("verify", VERIFY, "203.0.113.4", json!({"token": old, "email": ANN})).await.expect(401);
    send("resend", RESEND, "2001:db8::5", json!({"email": ANN})).await.expect(200);
    let new = app.last_mail(ANN).await.token();
    send("verify", VERIFY, "203.0.113.6", json!({"token": new, "email": ANN})).await.expect(200);
    send("resend", RESEND, "test-invoke-source-ip", json!({"email": ANN})).await.expect(400);

    let page = app.admin("GET", &format!("/api/Customers/{id}/events"), Value::Null).await.expect(200);

    let expected = [
        ("resend", "failure", Some("already_verified"), "unknown"),
        ("verify", "success", None, "203.0.113.6"),
        ("resend", "success", None, "2001:db8::5"),
        ("verify", "failure", Some("expired_link"), "203.0.113.4"),
        ("verify", "failure", Some("invalid_link"), "203.0.113.3"),
        ("register", "failure", Some("email_taken"), "203.0.113.2"),
        ("register", "success", None, "203.0.113.1"),
    ];
    let events: Vec<Value> = (expected.into_iter().enumerate())
        .map(|(index, (kind, outcome, reason, ip))| {
            let at = page.string(&format!("/events/{index}/at"));
            json!({"type": kind, "at": at, "outcome": outcome, "reason": reason, "ip": ip, "userAgent": agent, "actor": null})
        })
        .collect();
    assert_eq!(page.json, json!({"events": events, "next": null}));
}

#[tokio::test(flavor = "multi_thread")]
async fn strangers_cannot_fill_the_table_with_failures() {
    let app = TestApp::start().await;
    let id = app.unverified("ann", ANN).await;
    let fail = |email: &str| {
        let body = json!({"token": "wrong", "email": email});
        app.request("POST", VERIFY).header("user-agent", "x".repeat(4000)).json(&body).reply()
    };

    assert!(join_all((0..30).map(|_| fail(ANN))).await.iter().all(|reply| reply.status == 401));

    let events = app.items("event").await;
    assert_eq!(events.iter().filter(|event| event["user_agent"] == "x".repeat(256)).count(), 20);
    assert_eq!(events.len(), 21);
    app.expect_no_change(fail(ANN)).await.expect(401);
    app.expect_no_change(fail("nobody@example.com")).await.expect(404);
    app.verify(&app.last_mail(ANN).await.token(), ANN).await.expect(200);
    app.advance(DAY).await;
    fail(ANN).await.expect(401);
    assert_eq!(app.events(&id).await[21..], ["verify:success", "verify:failure"]);
}
