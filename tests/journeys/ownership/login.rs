//! Who may sign in under each login policy.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn by_default_an_account_signs_in_only_once_it_is_verified() {
    let app = TestApp::start().await;
    let id = app.unverified("Ann_1", ANN).await;

    assert_eq!(refused(&app, 403, app.login(ANN, PASSWORD)).await["code"], "email_not_verified");
    // Whether it is verified is told only to somebody who has the password.
    assert_eq!(refused(&app, 401, app.login(ANN, WRONG_PASSWORD)).await["code"], "invalid_credentials");
    app.press(app.last_mail(ANN).await.link()).await.expect(200);

    for (field, name) in [("email", " Ann@Example.com "), ("username", "aNN_1"), ("username", ANN)] {
        let reply = app.post("/api/v1/auth/login", json!({field: name, "password": PASSWORD})).await.expect(200);
        assert_eq!((&reply["status"], &reply["expires_in"]), (&json!("success"), &json!(900)));
        assert_eq!((reply.string("/user/id"), reply.string("/user/email")), (id.clone(), ANN.to_owned()));
        assert_eq!(reply.header("cache-control"), Some("no-store"));
        assert_eq!(app.me(&reply.string("/access_token")).await.expect(200)["id"], id);
    }
    assert_eq!(
        app.events(&id).await[..5],
        ["register:success", "login:failure", "login:failure", "verify:success", "login:success"]
    );
}

#[tokio::test]
async fn under_restrict_or_allow_an_unverified_account_gets_a_token_marked_unverified() {
    for (policy, scope) in [("restrict", "unverified"), ("allow", "account")] {
        let app = under_policy(policy).await;
        app.unverified("ann", ANN).await;
        let standing = |sign_in: &SignIn| json!([sign_in.claims()["scope"], sign_in.claims()["email_verified"]]);

        let before = SignIn::open(&app, ANN, PASSWORD).await.renew(&app).await;
        assert_eq!(standing(&before), json!([scope, false]));
        assert_eq!(app.me(&before.access).await.expect(200)["emailVerified"], false);

        app.press(app.last_mail(ANN).await.link()).await.expect(200);
        assert_eq!(standing(&before.renew(&app).await), json!(["account", true]));
    }
}

#[tokio::test]
async fn cleanup_keeps_every_account_that_ever_verified_or_signed_in() {
    let app = under_policy("allow").await;
    let signed_in = app.unverified("ann", ANN).await;
    app.login(ANN, PASSWORD).await.expect(200);
    let taken_back = app.verified("bob", BOB).await;
    app.set_verified(&taken_back, false).await.expect(200);
    app.unverified("cyd", "cyd@example.com").await;
    let by_reset = recover(&app, "cyd@example.com").await;
    let unused = app.unverified("dee", ELSEWHERE).await;
    app.login(ELSEWHERE, WRONG_PASSWORD).await.expect(401);

    app.advance(31 * DAY).await;
    assert_eq!(app.cleanup().await["purged"], 1);

    for (id, status) in [(signed_in, 200), (taken_back, 200), (by_reset, 200), (unused, 401)] {
        customer_by_id(&app, &id).await.expect(status);
    }
}

#[tokio::test]
async fn a_login_with_missing_or_mistyped_fields_names_them_and_costs_nothing() {
    let app = TestApp::start().await;
    for (body, field) in [
        (json!({"password": PASSWORD}), "email"),
        (json!({"email": ANN}), "password"),
        (json!({"email": ANN, "password": 7}), "password"),
        (json!({"email": "not an address", "password": PASSWORD}), "email"),
        (json!({"username": ["ann"], "password": PASSWORD}), "username"),
    ] {
        let reply = app.expect_no_change(app.post("/api/v1/auth/login", body)).await.expect(400);
        assert!(reply["errors"][field].is_string(), "{reply:?}");
    }
}

#[tokio::test]
async fn an_unknown_account_gets_the_same_reply_and_the_same_table_calls_as_a_known_one() {
    let app = TestApp::setup().proxied().start().await;
    app.verified("ann", ANN).await;
    app.create_customer(BOB, true).await.expect(201);
    let attempt = async |name: &str| {
        app.proxy().take_calls();
        let reply = app.login(name, WRONG_PASSWORD).await.expect(401);
        // A Query only refreshes the apps cache, which depends on the time and not on the account.
        let calls = app.proxy().take_calls().into_iter().filter(|c| c.function == "session" && c.operation != "Query");
        let mut calls: Vec<String> = calls
            .map(|call| format!("{} {:?} {:?}", call.operation, call.key().split('#').next(), call.kinds()))
            .collect();
        calls.sort();
        (reply.text, calls)
    };

    let known = attempt(ANN).await;
    assert!(known.1.len() > 2, "{known:?}");
    assert_eq!(attempt("nobody@example.com").await, known);
    assert_eq!(attempt(BOB).await, known, "an account with no password");
    assert_eq!(attempt("nobody").await, attempt("ann").await);
}
