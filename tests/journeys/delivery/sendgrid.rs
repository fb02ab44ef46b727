//! Mail through a local server that answers as SendGrid's v3 Mail Send reference says.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::http::StatusCode;
use mailproof_tests::*;

use super::steps::Fate::*;
use super::steps::*;

const KEY: &str = "SG.test-key";

fn refusal(status: u16, field: &str) -> (StatusCode, String) {
    let error = json!({"message": format!("refused for {field}"), "field": field, "help": null});
    (StatusCode::from_u16(status).unwrap(), json!({"errors": [error]}).to_string())
}

fn mail_send(request: &Received) -> (StatusCode, String) {
    let mail = request.json();
    let has_text = |value: &Value| value.as_str().is_some_and(|text| !text.is_empty());
    let is_address = |value: &Value| value.as_str().is_some_and(|text| text.contains('@') && !text.contains(' '));
    let content = mail["content"].as_array().cloned().unwrap_or_default();
    let rules = [
        (request.path == "/v3/mail/send", 404, "path"),
        (request.headers["authorization"] == format!("Bearer {KEY}"), 401, "authorization"),
        (request.headers["content-type"] == "application/json", 415, "content-type"),
        (is_address(&mail["personalizations"][0]["to"][0]["email"]), 400, "personalizations.0.to.0.email"),
        (is_address(&mail["from"]["email"]), 400, "from.email"),
        (has_text(&mail["subject"]), 400, "subject"),
        (content.iter().filter_map(|part| part["type"].as_str()).eq(["text/plain", "text/html"]), 400, "content"),
        (content.iter().all(|part| has_text(&part["value"])), 400, "content.value"),
        (mail["custom_args"].as_object().into_iter().flatten().all(|(_, arg)| arg.is_string()), 400, "custom_args"),
    ];
    match rules.into_iter().find(|(kept, ..)| !kept) {
        Some((_, status, field)) => refusal(status, field),
        None => (StatusCode::ACCEPTED, String::new()),
    }
}

fn through(url: &str) -> Setup {
    TestApp::setup().set("EMAIL_PROVIDER", "sendgrid").set("SENDGRID_API_URL", url).set("SENDGRID_FROM_EMAIL", SENDER)
}

#[tokio::test]
async fn a_verification_works_end_to_end_through_sendgrid() {
    let (sendgrid, secrets) =
        (Receiver::start(|request| async move { mail_send(&request) }).await, secrets_manager(KEY).await);
    let setup = through(&sendgrid.url).set("AWS_ENDPOINT_URL_SECRETS_MANAGER", &secrets.url);
    let app = setup.set("SENDGRID_API_KEY_ARN", CREDENTIAL_ARN).apps(WITH_REPLY_TO).start().await;
    app.unverified("oneil", "o'neil@example.com").await;
    expect_fate(&app, "o'neil@example.com", Sent, "").await;

    let mail = sendgrid.received()[0].json();
    assert_eq!(mail["personalizations"], json!([{"to": [{"email": "o'neil@example.com"}]}]));
    assert_eq!(mail["from"], json!({"email": "hello@shop.example", "name": "Müller, Jo"}));
    assert_eq!(mail["reply_to"], json!({"email": "help@shop.example", "name": "Help"}));
    assert!(mail["headers"]["Auto-Submitted"] == "auto-generated" && mail["headers"]["X-Entity-Ref-ID"].is_string());
    assert_eq!(mail["tracking_settings"]["click_tracking"], json!({"enable": false, "enable_text": false}));
    app.press(&button_link(mail["content"][1]["value"].as_str().unwrap())).await.expect(200);

    app.post("/api/v1/auth/forgot-password", json!({"email": "o'neil@example.com"})).await.expect(200);
    let lists = ["bypass_unsubscribe_management", "bypass_spam_management"];
    let passes = |mail: &Received| json!(lists.map(|list| mail.json()["mail_settings"][list]["enable"].clone()));
    let passed: Vec<Value> = sendgrid.wait_for(2).await.iter().map(passes).collect();
    assert_eq!(passed, [json!([true, false]), json!([true, true])]);
    assert!(app.is_verified("o'neil@example.com").await);
}

#[tokio::test]
async fn only_permanent_sendgrid_errors_fail_a_mail() {
    let mended = Arc::new(AtomicBool::new(false));
    let is_mended = mended.clone();
    // The recipient says which refusal it is to get.
    let sendgrid = Receiver::start(move |request: Received| {
        let to = request.json()["personalizations"][0]["to"][0]["email"].as_str().unwrap().to_owned();
        let (status, field) = to.split_once('@').unwrap().0.split_once('-').unwrap();
        let refused = refusal(status.parse().unwrap(), field);
        std::future::ready(if is_mended.load(Ordering::SeqCst) { mail_send(&request) } else { refused })
    })
    .await;
    let app = through(&sendgrid.url).set("SENDGRID_API_KEY", KEY).start().await;
    let cases = [
        ("400-personalizations", Failed),
        ("413-size", Failed),
        ("400-from.email", KeptForOperator),
        ("401-key", KeptForOperator),
        ("403-from", KeptForOperator),
        ("404-path", KeptForOperator),
        ("429-rate", Retried),
        ("500-server", Retried),
        ("503-server", Retried),
    ];
    for (case, fate) in cases {
        let email = format!("{case}@example.com");
        mail_new_customer(&app, &email).await;
        expect_fate(&app, &email, fate, &format!("refused for {}", &case[4..])).await;
    }

    mended.store(true, Ordering::SeqCst);
    app.advance(10 * MINUTE).await;
    for (case, fate) in cases {
        expect_fate(&app, &format!("{case}@example.com"), if fate == Failed { Failed } else { Sent }, "").await;
    }
}

#[tokio::test]
async fn the_stack_does_not_start_without_a_sendgrid_key() {
    let sendgrid = Receiver::accepting().await;
    assert!(refusal_to_start(through(&sendgrid.url)).await.contains("SENDGRID_API_KEY"));
}
