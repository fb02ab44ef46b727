//! SendGrid's signed event webhook.

use mailproof_tests::*;

use super::steps::*;

const PATH: &str = "/api/SendGridEvents";

async fn is_suppressed(app: &TestApp, email: &str) -> bool {
    app.admin("GET", &format!("/api/Suppressions/{email}"), Value::Null).await.status == 200
}

#[tokio::test]
async fn sendgrids_bounces_and_complaints_are_recorded_once_even_if_the_table_fails_at_first() {
    let (sendgrid, receiver, signer) =
        (Receiver::accepting().await, Receiver::accepting().await, EventSigner::default());
    let setup =
        TestApp::setup().proxied().webhooks_to(&receiver).events_from(&signer).set("EMAIL_PROVIDER", "sendgrid");
    let setup = setup.set("SENDGRID_API_URL", &sendgrid.url).set("SENDGRID_API_KEY", "SG.test-key");
    let app = setup.set("SENDGRID_FROM_EMAIL", SENDER).start().await;
    let blocked = "blocked@example.com";
    let mut events = vec![json!({"event": "open", "email": ANN, "useragent": "x".repeat(700_000)}), json!({})];
    for (email, event, kind) in [(ANN, "bounce", "bounce"), (BOB, "spamreport", ""), (blocked, "bounce", "blocked")] {
        mail_new_customer(&app, email).await;
        app.advance(0).await;
        let mut report = sendgrid.received().pop().unwrap().json()["custom_args"].clone();
        (report["email"], report["event"], report["type"]) = (json!(email), json!(event), json!(kind));
        events.push(report);
    }
    let events = Value::from(events).to_string();

    let refusal = || AwsReply::error(400, "ValidationException", "injected");
    app.proxy().answer_instead(move |call| {
        (call.operation == "TransactWriteItems" && call.body.to_string().contains("complaint")).then(refusal)
    });
    assert!(signer.post(&app, &events).await.status >= 500);
    app.proxy().stop_intercepting();
    for _ in 0..2 {
        signer.post(&app, &events).await.expect(204);
    }

    app.advance(0).await;
    assert_eq!((receiver.events("email.bounced").len(), receiver.events("email.complained").len()), (1, 1));
    assert!(is_suppressed(&app, ANN).await && is_suppressed(&app, BOB).await && !is_suppressed(&app, blocked).await);
}

#[tokio::test]
async fn only_well_formed_events_signed_by_sendgrid_are_accepted() {
    let (signer, events) = (EventSigner::default(), json!([{"event": "bounce", "email": ANN}]));
    let app = TestApp::setup().events_from(&signer).start().await;
    app.post(PATH, events.clone()).await.expect(401);
    EventSigner::default().post(&app, &events.to_string()).await.expect(401);
    signer.post(&app, "{").await.expect(400);
    signer.post(&app, &" ".repeat((1 << 20) + 1)).await.expect(413);
    assert!(!is_suppressed(&app, ANN).await);
}

#[tokio::test]
async fn the_events_route_does_not_exist_without_a_public_key() {
    let (signer, events) = (EventSigner::default(), json!([{"event": "bounce", "email": ANN}]));
    let unset = TestApp::start().await;
    signer.post(&unset, &events.to_string()).await.expect(404);
}

#[tokio::test]
async fn the_stack_does_not_start_with_a_bad_sendgrid_public_key() {
    let refusal = refusal_to_start(TestApp::setup().set("SENDGRID_WEBHOOK_PUBLIC_KEY", "bm90IGEga2V5")).await;
    assert!(refusal.contains("SENDGRID_WEBHOOK_PUBLIC_KEY"), "{refusal}");
}
