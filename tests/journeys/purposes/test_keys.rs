//! Keys with which an app's own CI runs against a deployed stack.

use super::steps::*;

/// The stack, a live key's server, and a test key's.
async fn start_both(setup: Setup) -> (TestApp, Server, Server) {
    let (app, live) = start_with(setup).await;
    let printed = app.command(&["key", "add", "ci", "--test", "--json"]).await.success();
    let test = Server::with(&app, serde_json::from_str(&printed).unwrap());
    (app, live, test)
}

#[tokio::test]
async fn a_test_mails_nothing_and_its_reply_has_a_code_and_a_link_that_work() {
    let (app, live, test) = start_both(TestApp::setup()).await;
    assert!(test.key().starts_with("mpk_test_"));
    for purpose in every_purpose() {
        let first = ask(&test, ANN, purpose).await;
        assert_eq!(first["test"], true);
        let resent = test.act(&first, "resend").await.expect(200);
        test.check(&first, resent.string("/code")).await.expect(200);
        let ticket = ticket_in(&app.press(&ask(&test, ANN, purpose).await.string("/link")).await);
        assert_eq!(redeem(&app, &test, &ticket, purpose).await.expect(200)["test"], true);
    }
    assert!(app.all_mails().await.is_empty());
    let real = ask(&live, ANN, "sign_in").await;
    assert_eq!((&real["test"], real.get("code"), real.get("link")), (&json!(false), None, None));
}

#[tokio::test]
async fn tests_and_live_verifications_do_not_exist_for_each_other() {
    let (app, live, test) = start_both(TestApp::setup()).await;
    let create = |server: &Server| {
        server.request("POST", "").header("idempotency-key", "k").json(&body(ANN, "change_email", json!({}))).reply()
    };
    let (real, tried) = (create(&live).await.expect(201), create(&test).await.expect(201));
    let real_ticket = ticket_in(&app.press(app.last_mail(ANN).await.link()).await);
    let test_ticket = ticket_in(&app.press(&tried.string("/link")).await);
    let sides = [(&live, &test, &real, &real_ticket), (&test, &live, &tried, &test_ticket)];
    for (own, other, verification, ticket) in sides {
        let id = verification.string("/id");
        for reply in [
            other.fetch(verification).await,
            other.check(verification, WRONG_CODE).await,
            other.act(verification, "resend").await,
            other.act(verification, "cancel").await,
            other.request("DELETE", &format!("/{id}")).reply().await,
        ] {
            problem(reply, 404, "not_found");
        }
        expect_invalid_ticket(&app, other, ticket, "change_email").await;
        assert_eq!(each(&by_reference(own, "GET", USER).await, "id"), [id]);
    }

    redeem(&app, &test, &test_ticket, "change_email").await.expect(200);
    assert_eq!(cancel(&app, &test, json!({"reference": USER})).await["canceled"], 0);
    by_reference(&test, "DELETE", USER).await.expect(204);
    redeem(&app, &live, &real_ticket, "change_email").await.expect(200);
}

#[tokio::test]
async fn changing_a_keys_prefix_does_not_change_its_kind() {
    let (app, live, test) = start_both(TestApp::setup()).await;
    let secret = test.key().strip_prefix("mpk_test_").unwrap();
    for key in [format!("mpk_{secret}"), secret.to_owned(), live.key().replace("mpk_", "mpk_test_")] {
        let create = app.call("POST", "/v1/verifications", &key, json!({"email": ANN}));
        app.expect_no_change(create).await.expect(401);
    }
}

#[tokio::test]
async fn tests_meet_no_limit_and_spend_no_live_budget() {
    let (app, live, test) = start_both(TestApp::setup()).await;
    let request = body(ANN, "sign_in", json!({"client_ip": "203.0.113.9"}));
    for _ in 0..51 {
        let verification = test.create(request.clone()).await.expect(201);
        problem(test.check(&verification, WRONG_LONG_CODE).await, 400, "wrong_code");
    }
    for _ in 0..5 {
        live.create(request.clone()).await.expect(201);
    }
    let newest = live.create(request).await.expect(201);
    ask(&test, ANN, "sign_in").await;
    live.check(&newest, app.last_mail(ANN).await.code()).await.expect(200);
}

#[tokio::test]
async fn tests_and_decoys_stay_out_of_the_figures() {
    let (app, live, test) = start_both(TestApp::setup()).await;
    let (by_link, by_code) = (ask(&test, ANN, "sign_in").await, test.start(ANN, json!({})).await);
    app.press(&by_link.string("/link")).await.expect(303);
    test.check(&by_code, by_code.string("/code")).await.expect(200);
    live.start(BOB, json!({"purpose": "sign_in", "decoy": true})).await;
    with_ticket(&app, &live, "sign_in").await;
    press_again(&app, &app.last_mail(ANN).await).await.expect(303);

    app.advance(0).await;
    let figures = app.admin("GET", "/api/Stats?days=2", Value::Null).await.expect(200);
    assert_eq!(["started", "sent", "verified"].map(|name| &figures["total"][name]), [1, 1, 1]);
}

#[tokio::test]
async fn the_twilio_format_refuses_a_test_key() {
    let (app, live, test) = start_both(TestApp::setup()).await;
    assert!(test.credentials["twilio"].is_null());
    for token in [test.key(), test.key().strip_prefix("mpk_test_").unwrap()] {
        let mut credentials = live.credentials.clone();
        credentials["twilio"]["auth_token"] = json!(token);
        let request =
            Server::with(&app, credentials).twilio("POST", "Verifications", &[("To", ANN), ("Channel", "email")]);
        app.expect_no_change(request.reply()).await.expect(401);
    }
}
