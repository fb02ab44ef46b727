//! The advice and the limits for verifications that have a purpose.

use super::*;
use crate::delivery::steps::SentMail;

async fn start_decoy(server: &Server, email: &str) -> Reply {
    server.start(email, json!({"purpose": "sign_in", "decoy": true})).await
}

#[tokio::test]
async fn a_decoy_is_labelled_and_support_is_told_that_the_app_did_not_know_the_address() {
    let app = TestApp::start().await;
    start_decoy(&app.server("default").await, ANN).await;
    assert_eq!(advice(&app, ANN).await, "decoy: none");
    let page = app.staff("support").await.find(ANN).reply().await.expect(200).text;
    assert!(page.contains("Decoy: no email sent") && !page.contains("Verification email"));
}

#[tokio::test]
async fn a_newer_decoy_does_not_change_the_advice_for_a_real_verification_or_an_account() {
    let app = TestApp::start().await;
    let server = app.server("default").await;
    start_for(&server, "u7", "sign_up", ANN).await;
    app.unverified("bob", "bob@example.com").await;
    for (email, expected) in [(ANN, "sent: resend_verification"), ("bob@example.com", "sent: resend")] {
        start_decoy(&server, email).await;
        assert_eq!(advice(&app, email).await, expected);
    }
}

#[tokio::test]
async fn a_decoy_at_a_mistyped_address_is_not_reported_as_mail_that_went_there() {
    let app = TestApp::start().await;
    start_decoy(&app.server("default").await, "ann@gmail.con").await;
    assert_eq!(advice(&app, "ann@gmail.com").await, "unknown: none");
}

#[tokio::test]
async fn the_advice_for_an_address_is_not_about_the_persons_other_address() {
    let app = TestApp::start().await;
    let server = app.server("default").await;
    let own = start_for(&server, "u7", "sign_in", ANN).await;
    app.advance(1).await;
    start_for(&server, "u7", "change_email", BOUNCING).await;
    assert_eq!(story(&app, ANN).await["advice"]["verification"], own["id"]);
    assert_eq!(advice(&app, "u7").await, "bounced: lift_suppression");
}

#[tokio::test]
async fn a_complaint_is_blamed_for_a_subscription_but_not_for_a_known_persons_mail() {
    let app = TestApp::setup().proxied().start().await;
    let server = app.server("default").await;
    let subscription = start_for(&server, "u7", "subscribe", ANN).await.string("/id");
    SentMail::newest(&app).await.draws_complaint(&app, "abuse").await;
    start_for(&server, "u7", "sign_in", ANN).await;
    assert_eq!(advice(&app, ANN).await, "sent: resend_verification");
    assert_eq!(app.mails(ANN).await.len(), 2);
    assert_eq!(advice(&app, &subscription).await, "complained: lift_suppression");
}

#[tokio::test]
async fn a_bounce_is_blamed_for_a_known_persons_mail() {
    let app = TestApp::start().await;
    start_for(&app.server("default").await, "u7", "reset_password", BOUNCING).await;
    assert_eq!(advice(&app, "u7").await, "bounced: lift_suppression");
}

#[tokio::test]
async fn a_known_persons_address_is_not_taken_for_a_typo() {
    let app = TestApp::start().await;
    start_for(&app.server("default").await, "u7", "sign_in", "ann@gmail.con").await;
    assert_eq!(advice(&app, "u7").await, "sent: resend_verification");
}

#[tokio::test]
async fn a_sign_in_that_the_app_has_not_redeemed_is_not_called_finished() {
    let app = TestApp::start().await;
    start_for(&app.server("default").await, "u7", "sign_in", ANN).await;
    app.press(app.last_mail(ANN).await.link()).await;
    assert_eq!(advice(&app, "u7").await, "unredeemed: none");
}

/// Asks until a limit refuses, and checks that support sees that limit and can clear it.
async fn expect_support_to_clear(app: &TestApp, server: &Server, request: Value, limit: Value) {
    while server.create(request.clone()).await.status == 201 {}
    let found = story(app, "u7").await;
    let shown = found["limits"].as_array().unwrap().iter();
    assert_eq!(Vec::from_iter(shown.map(|it| json!([it["name"], it["app"], it["purpose"], it["ip"]]))), [limit]);
    assert_eq!(advice(app, "u7").await, "limited: clear_limits");
    let staff = app.staff("support").await;
    staff.find("u7").reply().await.expect(200);
    staff.act("clear_limits", &found.string("/advice/verification"), &[]).reply().await.expect(303);
    server.create(request).await.expect(201);
}

#[tokio::test]
async fn support_sees_and_clears_a_purposes_budget_of_mails() {
    let app = TestApp::start().await;
    let request = json!({"email": ANN, "purpose": "sign_in", "reference": "u7"});
    expect_support_to_clear(&app, &app.server("default").await, request, json!(["mails", "default", "sign_in", null]))
        .await;
}

#[tokio::test]
async fn support_sees_and_clears_a_purposes_budget_for_an_inbox() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_INBOX_HOUR", 2).start().await;
    let request = json!({"email": "ann+1@acme.io", "purpose": "invite", "reference": "u7"});
    expect_support_to_clear(&app, &app.server("default").await, request, json!(["mails", "default", "invite", null]))
        .await;
}

#[tokio::test]
async fn support_sees_and_clears_a_purposes_limit_on_an_ip_address() {
    let app = TestApp::setup().set("MAILPROOF_VERIFICATIONS_PER_IP", 2).start().await;
    let request = json!({"email": ANN, "purpose": "sign_in", "reference": "u7", "client_ip": "203.0.113.9"});
    let limit = json!(["requests", "default", "sign_in", "203.0.113.9"]);
    expect_support_to_clear(&app, &app.server("default").await, request, limit).await;
}

#[tokio::test]
async fn support_sees_and_clears_a_purposes_wrong_codes() {
    let app = TestApp::setup().set("MAILPROOF_WRONG_CODES_PER_ADDRESS_DAY", 1).start().await;
    let server = app.server("default").await;
    server.check(&start_for(&server, "u7", "confirm", ANN).await, WRONG_CODE).await.expect(400);
    let request = json!({"email": ANN, "purpose": "confirm", "reference": "u7"});
    expect_support_to_clear(&app, &server, request, json!(["wrong_codes", "default", "confirm", null])).await;
}

#[tokio::test]
async fn another_purposes_full_budget_is_shown_but_not_blamed() {
    let app = TestApp::start().await;
    let server = app.server("default").await;
    while server.create(json!({"email": ANN, "purpose": "subscribe"})).await.status == 201 {}
    app.advance(1).await;
    start_for(&server, "u7", "sign_in", ANN).await;
    assert_eq!(story(&app, ANN).await["limits"][0]["purpose"], "subscribe");
    assert_eq!(advice(&app, ANN).await, "sent: resend_verification");
}

/// A missing string would make the page a 500.
#[test]
fn the_console_has_words_for_every_purpose() {
    let words = read("shared/locales/console/en.ftl");
    for purpose in mailproof_shared::records::Purpose::ALL {
        assert!(words.contains(&format!("\nconsole-purpose-{} =", purpose.name())), "{purpose:?}");
    }
}
