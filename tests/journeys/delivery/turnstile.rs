//! The Turnstile check, against a local server that answers as Cloudflare's siteverify does.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

const SECRET: &str = "turnstile-secret";

fn fields(request: &Received) -> HashMap<String, String> {
    url::form_urlencoded::parse(request.body.as_bytes()).into_owned().collect()
}

/// A token that starts with `good` passes once. One that starts with `flaky` is used up by a first call, which fails.
async fn siteverify() -> Receiver {
    let spent_by = Arc::new(Mutex::new(HashMap::new()));
    Receiver::start(move |request: Received| {
        let form = fields(&request);
        let (token, key) = (&form["response"], form.get("idempotency_key"));
        let (first_call, first_key) =
            spent_by.lock().unwrap().entry(token.clone()).or_insert((request.index, key.cloned())).clone();
        let is_first = first_call == request.index;
        let error = match token.trim_end_matches(char::is_numeric) {
            _ if form["secret"] != SECRET => Some("invalid-input-secret"),
            "down" => Some("internal-error"),
            "flaky" if is_first => Some("internal-error"),
            "good" | "flaky" if is_first || (key.is_some() && key == first_key.as_ref()) => None,
            "good" | "flaky" => Some("timeout-or-duplicate"),
            _ => Some("invalid-input-response"),
        };
        std::future::ready(json!({"success": error.is_none(), "error-codes": Vec::from_iter(error)}).to_string())
    })
    .await
}

async fn register_with(app: &TestApp, token: &str) -> Reply {
    let mut body = registration("ann", ANN);
    body["cf-turnstile-response"] = json!(token);
    app.post("/api/v1/auth/register", body).await
}

#[tokio::test]
async fn each_public_sign_up_and_resend_needs_a_fresh_token() {
    let (cloudflare, secrets) = (siteverify().await, secrets_manager(SECRET).await);
    let setup = TestApp::setup().set("MAILPROOF_TURNSTILE_URL", &cloudflare.url);
    let setup = setup.set("AWS_ENDPOINT_URL_SECRETS_MANAGER", &secrets.url);
    let app = setup.set("MAILPROOF_TURNSTILE_SECRET_ARN", CREDENTIAL_ARN).start().await;
    let routes = [
        ("/api/v1/auth/register", registration("ann", ANN), 201),
        ("/api/v1/auth/resend-verification-email", json!({"email": ANN}), 200),
        ("/api/v1/users", json!({"email": BOB, "password": PASSWORD}), 201),
        ("/v2/app-registrations", json!({"project": "default", "email": BOB}), 200),
    ];
    for (index, (path, body, status)) in routes.into_iter().enumerate() {
        let send = async |token: Value| {
            let mut body = body.clone();
            body["turnstile_token"] = token;
            app.post(path, body).await
        };
        let good = json!(format!("good{index}"));
        send(good.clone()).await.expect(status);
        let bad = [Value::Null, json!("forged"), json!("x".repeat(2049)), good];
        for refused in app.expect_no_change(join_all(bad.map(&send))).await {
            assert!(refused.status == 400 && refused.text.contains("turnstile_token"), "{path}: {refused:?}");
        }
    }
    let token = [("cf-turnstile-response", "good9")];
    assert_eq!(app.resend_by_form(ANN, &token).await["stat"], "ok");
    for fields in [&token[..], &[]] {
        assert_eq!(app.expect_no_change(app.resend_by_form(ANN, fields)).await["error"], "invalid_argument");
    }
    app.admin("POST", "/api/v1/auth/resend-verification-email", json!({"email": ANN})).await.expect(200);

    assert_eq!(app.mails(ANN).await.len(), 4);
    let address: std::net::IpAddr = fields(&cloudflare.received()[0])["remoteip"].parse().unwrap();
    assert!(address.is_loopback());
}

#[tokio::test]
async fn one_failure_of_turnstile_is_retried() {
    let cloudflare = siteverify().await;
    let setup = TestApp::setup().set("MAILPROOF_TURNSTILE_URL", &cloudflare.url);
    let app = setup.set("MAILPROOF_TURNSTILE_SECRET", SECRET).start().await;

    register_with(&app, "flaky").await.expect(201);
}

#[tokio::test]
async fn a_field_error_does_not_use_up_the_token() {
    let cloudflare = siteverify().await;
    let setup = TestApp::setup().set("MAILPROOF_TURNSTILE_URL", &cloudflare.url);
    let app = setup.set("MAILPROOF_TURNSTILE_SECRET", SECRET).start().await;
    app.post("/api/v1/auth/register", json!({"email": ANN, "turnstile_token": "good"})).await.expect(400);
    assert!(cloudflare.received().is_empty());
}

#[tokio::test]
async fn nobody_signs_up_while_turnstile_is_down() {
    let cloudflare = siteverify().await;
    let setup = TestApp::setup().set("MAILPROOF_TURNSTILE_URL", &cloudflare.url);
    let app = setup.set("MAILPROOF_TURNSTILE_SECRET", SECRET).start().await;
    app.expect_no_change(register_with(&app, "down")).await.expect(500);
}

#[tokio::test]
async fn nobody_signs_up_while_the_turnstile_secret_is_wrong() {
    let cloudflare = siteverify().await;
    let setup = TestApp::setup().set("MAILPROOF_TURNSTILE_URL", &cloudflare.url);
    let misconfigured = setup.set("MAILPROOF_TURNSTILE_SECRET", "another-secret").start().await;
    misconfigured.expect_no_change(register_with(&misconfigured, "good")).await.expect(500);
}
