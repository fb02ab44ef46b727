//! Replacing the master secret and the signing key. The stack's own instances stay warm throughout,
//! and `invoke_route` starts a new one.

use std::collections::BTreeSet;

use axum::http::StatusCode;
use mailproof_tests::*;

use super::steps::*;

async fn on_new_instance(app: &TestApp, function: &str, route: &str, bearer: &str, body: Value) -> Reply {
    let (method, path) = route.split_once(' ').unwrap();
    let mut event = gateway_event(method, path, "203.0.113.9", &body);
    event["headers"]["authorization"] = json!(format!("Bearer {bearer}"));
    app.invoke_route(function, event).await
}

/// The ids of the secrets that something in the table is sealed with.
async fn keys_in_use(app: &TestApp) -> BTreeSet<String> {
    let key = |item: &Value| Some(item["sealed"].as_str()?.split('.').next()?.to_owned());
    app.dump().await.iter().filter_map(key).collect()
}

fn fail(app: &TestApp, service: &'static str) {
    let down = AwsReply::error(503, "ServiceUnavailable", "injected");
    app.proxy().answer_instead(move |call| (call.service == service).then(|| down.clone()));
}

#[tokio::test]
async fn links_codes_and_sign_ins_work_across_two_rotations_between_instances_old_and_new() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    app.unverified("bob", BOB).await;
    let link = app.last_mail(BOB).await.token();
    let mut sign_in = SignIn::open(&app, ANN, PASSWORD).await;
    let public_keys = app.get("/.well-known/jwks.json").await.json;
    let mut secrets = BTreeSet::new();

    for round in 0..2 {
        let (before, after) = (format!("before{round}@example.com"), format!("after{round}@example.com"));
        let (old_sign_up, old_admin) = (app.sign_up(&before).await, app.admin_token().await);
        sign_in = sign_in.renew(&app).await;

        app.command(&["secret", "rotate"]).await.success();

        let code = json!({"otpCode": app.last_mail(&before).await.code()});
        let created =
            on_new_instance(&app, "verify", "POST /api/v1/users/email-verification", &old_sign_up, code).await;
        let auth_token = json!({"authToken": created.expect(201)["authToken"]});
        app.post("/api/v1/me/sessions", auth_token).await.expect(201);
        let body = json!({"email": after, "password": PASSWORD});
        let new_sign_up = on_new_instance(&app, "register", "POST /api/v1/users", "", body).await.expect(201);
        let new_sign_up = new_sign_up.string("/emailVerificationToken");
        let id = app.send_code(&new_sign_up, app.last_mail(&after).await.code()).await.expect(201).string("/id");
        on_new_instance(&app, "bypass", &format!("GET /api/Customers/{id}"), &old_admin, json!({})).await.expect(200);
        on_new_instance(&app, "session", "GET /api/v1/me", &sign_in.access, json!({})).await.expect(200);
        secrets.extend([old_sign_up, new_sign_up].map(|token| jwt_part(&token, 0)["kid"].to_string()));

        assert!(app.command(&["secret", "rotate"]).await.failure().contains("rotate again after"));
        app.advance(2 * HOUR).await;
    }

    assert_eq!(secrets.len(), 3);
    app.verify(&link, BOB).await.expect(200);
    sign_in.renew(&app).await;
    let published = on_new_instance(&app, "session", "GET /.well-known/jwks.json", "", json!({})).await;
    assert_eq!(published.json, public_keys);
}

#[tokio::test]
async fn queued_mail_and_webhooks_and_an_apps_secrets_outlive_two_rotations() {
    let (status, current_status) = tokio::sync::watch::channel(StatusCode::BAD_GATEWAY);
    let receiver = Receiver::start(move |_| std::future::ready(*current_status.borrow())).await;
    let app = TestApp::setup().webhooks_to(&receiver).proxied().start().await;
    fail(&app, "ses");
    let first = keys_in_use(&app).await;
    app.command(&["secret", "rotate"]).await.success();
    // A warm instance has not heard of the rotation, and seals these with the first secret.
    app.unverified("ann", ANN).await;
    assert_eq!(keys_in_use(&app).await, first);

    assert!(app.command(&["secret", "reseal"]).await.success().contains("resealed 4 values"));
    assert!(keys_in_use(&app).await.is_disjoint(&first));
    assert!(app.command(&["secret", "reseal"]).await.success().contains("resealed 0 values"));
    app.unverified("bob", BOB).await;
    app.advance(2 * HOUR).await;
    app.command(&["secret", "rotate"]).await.success();
    assert!(keys_in_use(&app).await.is_disjoint(&first));
    assert!(app.all_mails().await.is_empty());

    let refused_so_far = receiver.received().len();
    status.send(StatusCode::OK).unwrap();
    app.proxy().stop_intercepting();
    app.advance(12 * HOUR).await;

    for email in [ANN, BOB] {
        app.press(app.last_mail(email).await.link()).await.expect(200);
        let is_its_own = |sent: &Received| sent.body.contains("account.registered") && sent.body.contains(email);
        let sent = receiver.received().into_iter().skip(refused_so_far).find(is_its_own).unwrap();
        let header = |name: &str| sent.headers[name].to_str().unwrap().to_owned();
        let signer = standardwebhooks::Webhook::new(Receiver::WEBHOOK_SECRET).unwrap();
        let at = header("webhook-timestamp").parse().unwrap();
        assert_eq!(header("webhook-signature"), signer.sign(&header("webhook-id"), at, sent.body.as_bytes()).unwrap());
    }
}

#[tokio::test]
async fn two_forced_rotations_revoke_a_leaked_secret() {
    let app = TestApp::start().await;
    let route = format!("GET /api/Customers/{}", app.create_customer(ANN, true).await.string("/id"));
    let leaked = app.admin_token().await;
    for status in [200, 401] {
        app.command(&["secret", "rotate", "--force"]).await.success();
        on_new_instance(&app, "bypass", &route, &leaked, json!({})).await.expect(status);
    }
}

#[tokio::test]
async fn a_damaged_sealed_value_stops_a_rotation() {
    let app = TestApp::start().await;
    app.get("/.well-known/jwks.json").await;
    // A rotation opens only the values that the previous secret sealed, so there must be one.
    app.command(&["secret", "rotate", "--force"]).await.success();
    // A sealed value opens only in the record that it was made for.
    let mut copy = app.raw_dump().await.into_iter().find(|item| item["kind"]["S"] == "signing_key").unwrap();
    copy["pk"] = json!({"S": "COPY"});
    app.dynamodb("PutItem", json!({"Item": copy})).await.expect(200);
    let current = jwt_part(&app.admin_token().await, 0)["kid"].clone();
    let complaint = app.command(&["secret", "rotate", "--force"]).await.failure();
    assert!(complaint.contains("COPY|-: a sealed value is damaged"), "{complaint}");
    assert_eq!(jwt_part(&app.admin_token().await, 0)["kid"], current);
}

#[tokio::test]
async fn while_secrets_manager_is_down_a_warm_instance_goes_on_and_does_not_ask_at_every_request() {
    let app = TestApp::setup().proxied().start().await;
    fail(&app, "secretsmanager");
    app.advance(HOUR).await;
    let reads = || {
        let calls = app.proxy().take_calls();
        calls.iter().filter(|call| call.function == "register" && call.service == "secretsmanager").count()
    };

    app.sign_up(ANN).await;
    assert!(reads() > 0);
    app.sign_up(BOB).await;
    assert_eq!(reads(), 0);

    app.proxy().stop_intercepting();
    app.advance(MINUTE).await;
    app.sign_up(ELSEWHERE).await;
    assert_eq!(reads(), 2, "the current and the previous version");
}

#[tokio::test]
async fn deleting_the_signing_key_makes_a_new_one_and_refresh_tokens_go_on_working() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    let old = SignIn::open(&app, ANN, PASSWORD).await;

    app.dynamodb("DeleteItem", json!({"Key": {"pk": {"S": "SIGNING-KEY"}, "sk": {"S": "-"}}})).await.expect(200);

    on_new_instance(&app, "session", "GET /api/v1/me", &old.access, json!({})).await.expect(401);
    let body = json!({"refreshToken": old.refresh});
    let new = on_new_instance(&app, "session", "PATCH /api/v1/me/sessions", "", body).await.string("/accessToken");
    on_new_instance(&app, "session", "GET /api/v1/me", &new, json!({})).await.expect(200);
    assert_ne!(jwt_part(&new, 0)["kid"], jwt_part(&old.access, 0)["kid"]);
}
