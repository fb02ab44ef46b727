//! Bounces and complaints, and the addresses that are not mailed after them.

use mailproof_tests::*;

use super::steps::*;

async fn suppression(app: &TestApp, method: &str, email: &str) -> Reply {
    app.admin(method, &format!("/api/Suppressions/{email}"), Value::Null).await
}

#[tokio::test]
async fn a_hard_bounce_suppresses_an_address_until_an_admin_lifts_it() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().proxied().webhooks_to(&receiver).start().await;
    let id = mail_new_customer(&app, ANN).await;
    let mail = SentMail::newest(&app).await;

    mail.bounces(&app, "Permanent").await;
    app.expect_no_change(mail.bounces(&app, "Permanent")).await;

    let seen = suppression(&app, "GET", "Ann@Example.com").await.expect(200);
    assert_eq!(seen["cause"], "bounce");
    assert_eq!(seen["detail"], "Bounce, Permanent, General, smtp; 550 ***@example.com> refused");
    let customer = app.customer(ANN).await;
    assert_eq!((&customer["suppression"], &customer["lastMail"]["status"]), (&seen.json, &json!("bounced")));
    app.expect_no_change(app.request("DELETE", &format!("/api/Suppressions/{ANN}")).reply()).await.expect(401);
    suppression(&app, "DELETE", "nobody").await.expect(400);

    suppression(&app, "DELETE", ANN).await.expect(204);
    for kind in ["Transient", "Permanent"] {
        app.expect_no_change(mail.bounces(&app, kind)).await;
    }
    suppression(&app, "GET", ANN).await.expect(404);
    suppression(&app, "DELETE", ANN).await.expect(204);
    assert_eq!(app.events(&id).await[2..], ["mail:failure", "lift_suppression:success"]);
    app.resend(ANN).await.expect(200);
    assert_eq!((app.mails(ANN).await.len(), receiver.events("email.bounced").len()), (2, 1));
}

#[tokio::test]
async fn a_complaint_suppresses_an_address_but_a_soft_bounce_or_a_not_spam_report_does_not() {
    let app = TestApp::setup().proxied().start().await;
    add_customer(&app, ANN).await;
    for kind in ["Transient", "Undetermined"] {
        app.resend(ANN).await.expect(200);
        SentMail::newest(&app).await.bounces(&app, kind).await;
        let customer = app.customer(ANN).await;
        assert!(customer["suppression"].is_null() && customer.string("/lastMail/reason").contains(kind));
    }
    app.resend(ANN).await.expect(200);
    let mail = SentMail::newest(&app).await;
    app.expect_no_change(mail.draws_complaint(&app, "not-spam")).await;

    mail.draws_complaint(&app, "abuse").await;
    mail.bounces(&app, "Transient").await;

    let customer = app.customer(ANN).await;
    assert_eq!(customer["suppression"]["cause"], "complaint");
    assert_eq!(customer["lastMail"]["status"], "complained");
    suppression(&app, "GET", "forwarded@example.org").await.expect(404);
}

#[tokio::test]
async fn every_api_says_that_an_address_is_suppressed_and_queues_nothing() {
    let app = TestApp::setup().proxied().start().await;
    mail_new_customer(&app, ANN).await;
    let link = app.last_mail(ANN).await.token();
    SentMail::newest(&app).await.bounces(&app, "Permanent").await;
    let sign_up = app.sign_up(BOB).await;
    SentMail::newest(&app).await.bounces(&app, "Permanent").await;

    assert_eq!(app.resend(ANN).await.expect(400)["code"], "email_suppressed");
    assert_eq!(app.register("bob", BOB).await.expect(400)["code"], "email_suppressed");
    let by_admin = app.admin("POST", "/api/Customers/resendEmailVerification", json!({"email": ANN})).await;
    assert_eq!(by_admin.expect(400)["error"]["code"], "email_suppressed");
    assert_eq!(app.resend_by_form(ANN, &[]).await["code"], 210);
    app.post_form("/resend-verification", &[("token", &link)]).await.expect(400);
    let resent = app.request("POST", "/api/v1/users/email-verification-code").bearer_auth(sign_up).reply().await;
    for reply in [resent, app.post("/api/v1/users", json!({"email": BOB, "password": PASSWORD})).await] {
        assert!(reply.status == 400 && reply.text.contains("410") && reply.text.contains("bounced"), "{reply:?}");
    }
    assert_eq!(Onboarding::attempt(&app, "default", BOB).await.2.expect(400)["code"], "email_suppressed");

    assert_eq!((app.items("mail").await.len(), app.all_mails().await.len()), (2, 2));
}

#[tokio::test]
async fn with_accounts_hidden_only_an_admin_learns_of_a_suppression() {
    let setup = TestApp::setup().proxied().set("MAILPROOF_HIDE_ACCOUNTS", true).set("MAILPROOF_HIDE_FLOOR_MS", 0);
    let app = setup.start().await;
    mail_new_customer(&app, ANN).await;
    SentMail::newest(&app).await.bounces(&app, "Permanent").await;

    assert_eq!(app.resend(ANN).await.expect(200).text, app.resend(BOB).await.text);
    assert_eq!(app.resend_by_form(ANN, &[]).await["stat"], "ok");
    app.register("ann", ANN).await.expect(201);
    app.sign_up(ANN).await;
    Onboarding::attempt(&app, "default", ANN).await.2.expect(200);
    app.post("/api/v1/auth/forgot-password", json!({"email": ANN})).await.expect(200);
    app.admin("POST", "/api/Customers/resendEmailVerification", json!({"email": ANN})).await.expect(400);

    expect_fate(&app, ANN, Fate::Failed, "The address is suppressed").await;
    assert_eq!(app.all_mails().await.len(), 1);
}

#[tokio::test]
async fn a_bounce_stops_mail_that_was_already_queued_and_outlives_the_account() {
    let app = TestApp::setup().proxied().start().await;
    let id = mail_new_customer(&app, ANN).await;
    let first = SentMail::newest(&app).await;
    take_ses_down(&app);
    app.resend(ANN).await.expect(200);
    app.advance(0).await;

    first.bounces(&app, "Permanent").await;
    app.proxy().stop_intercepting();
    app.advance(10 * MINUTE).await;

    expect_fate(&app, ANN, Fate::Failed, "The address is suppressed").await;
    app.admin("DELETE", &format!("/api/Customers/{id}"), Value::Null).await.expect(204);
    app.register("ann", ANN).await.expect(400);
    assert_eq!(app.all_mails().await.len(), 1);
    assert!(!json!(app.dump().await).to_string().contains(ANN));
}

#[tokio::test]
async fn a_bounce_from_ses_auto_validation_does_not_suppress_the_address() {
    let app = TestApp::setup().proxied().start().await;
    mail_new_customer(&app, ANN).await;

    SentMail::newest(&app).await.bounces_as(&app, "Permanent", "EmailValidationSuppressed").await;

    assert!(app.customer(ANN).await.string("/lastMail/reason").contains("EmailValidationSuppressed"));
    suppression(&app, "GET", ANN).await.expect(404);
    app.resend(ANN).await.expect(200);
}

#[tokio::test]
async fn a_suppression_can_be_lifted_for_an_address_with_url_characters() {
    let app = TestApp::start().await;
    let token = app.admin_token().await;
    for (email, path, query) in [
        ("bounce+a%41b@simulator.amazonses.com", "/api/Suppressions/bounce+a%41b@simulator.amazonses.com", ""),
        (
            "bounce+a/b?c@simulator.amazonses.com",
            "/api/Suppressions",
            "email=bounce%2Ba%2Fb%3Fc@simulator.amazonses.com",
        ),
        ("bounce+plus@simulator.amazonses.com", "/api/Suppressions", "email=bounce+plus@simulator.amazonses.com"),
    ] {
        mail_new_customer(&app, email).await;
        app.advance(0).await;
        for (method, status) in [("GET", 200), ("DELETE", 204), ("GET", 404)] {
            let mut event = gateway_event(method, path, "203.0.113.7", &json!({}));
            (event["rawQueryString"], event["headers"]["authorization"]) = (json!(query), json!(token));
            app.invoke_route("bypass", event).await.expect(status);
        }
    }
}

#[tokio::test]
async fn reading_a_suppression_needs_an_address() {
    let app = TestApp::start().await;
    assert_eq!(
        app.admin("GET", "/api/Suppressions", Value::Null).await.expect(400)["error"]["code"],
        "validation_failed"
    );
}

#[tokio::test]
async fn the_local_stack_treats_the_simulators_addresses_as_ses_does() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    for (email, arrives, status, cause) in [
        ("success@simulator.amazonses.com", true, "sent", None),
        ("bounce@simulator.amazonses.com", false, "bounced", Some("bounce")),
        ("suppressionlist+1@simulator.amazonses.com", false, "bounced", Some("bounce")),
        ("complaint+x@simulator.amazonses.com", true, "complained", Some("complaint")),
        ("ooto@simulator.amazonses.com", true, "sent", None),
        ("bounce@example.com", true, "sent", None),
    ] {
        mail_new_customer(&app, email).await;
        assert_eq!(app.mails(email).await.len(), usize::from(arrives), "{email}");
        let customer = app.customer(email).await;
        assert_eq!(
            (customer["lastMail"]["status"].as_str(), customer["suppression"]["cause"].as_str()),
            (Some(status), cause)
        );
    }
    assert_eq!(["email.bounced", "email.complained"].map(|kind| receiver.events(kind).len()), [2, 1]);
}
