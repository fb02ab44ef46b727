//! What the webhooks say, and their signatures.

use std::collections::HashSet;

use mailproof_tests::*;
use standardwebhooks::Webhook;

use super::steps::*;

const OTHER_SECRET: &str = "whsec_YW5vdGhlci1zZWNyZXQtb2YtMjQtYnl0ZXM=";

#[tokio::test]
async fn each_kind_of_event_arrives_signed_with_exactly_its_own_data() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().proxied().webhooks_to(&receiver).start().await;
    let (cy, dan, moved) = ("cy@example.com", "dan@example.com", "moved@example.com");

    let ann_id = app.verified("ann", ANN).await;
    let change = json!({"email": ANN, "password": PASSWORD, "new_email": moved});
    app.post("/api/v1/auth/change-email", change).await.expect(200);
    app.press(app.last_mail(moved).await.link()).await.expect(200);

    let sign_up = app.sign_up(BOB).await;
    let code = app.last_mail(BOB).await.code();
    app.send_code(&sign_up, if code == "111111" { "222222" } else { "111111" }).await;
    app.send_code(&sign_up, code).await.expect(201);
    let bob_id = app.customer(BOB).await.string("/id");

    let cy_id = mail_new_customer(&app, cy).await;
    SentMail::newest(&app).await.bounces(&app, "Permanent").await;
    app.admin("PATCH", &format!("/api/Customers/{cy_id}"), json!({"emailVerified": true})).await.expect(200);

    let dan_id = add_customer(&app, dan).await;
    app.post("/api/v1/auth/forgot-password", json!({"email": dan})).await.expect(200);
    let token = app.last_mail(dan).await.token();
    app.post("/api/v1/auth/reset-password", json!({"token": token, "password": PASSWORD})).await.expect(200);
    SentMail::newest(&app).await.draws_complaint(&app, "abuse").await;
    app.admin("DELETE", &format!("/api/Customers/{dan_id}"), Value::Null).await.expect(204);
    app.advance(0).await;

    let detail = "Bounce, Permanent, General, smtp; 550 ***@example.com> refused";
    let expected = [
        ("account.registered", &ann_id, ANN, json!({"email_verified": false})),
        ("email.verification_sent", &ann_id, ANN, json!({})),
        ("email.verified", &ann_id, ANN, json!({"method": "link"})),
        ("email.verification_sent", &ann_id, moved, json!({})),
        ("email.changed", &ann_id, moved, json!({"previous_email": ANN, "email_verified": true})),
        ("email.verified", &ann_id, moved, json!({"method": "link"})),
        ("email.verification_sent", &bob_id, BOB, json!({})),
        ("email.verification_failed", &bob_id, BOB, json!({"reason": "wrong_code"})),
        ("account.registered", &bob_id, BOB, json!({"email_verified": true})),
        ("email.verified", &bob_id, BOB, json!({"method": "code"})),
        ("account.registered", &cy_id, cy, json!({"email_verified": false})),
        ("email.verification_sent", &cy_id, cy, json!({})),
        ("email.bounced", &cy_id, cy, json!({"detail": detail})),
        ("email.verified", &cy_id, cy, json!({"method": "admin"})),
        ("account.registered", &dan_id, dan, json!({"email_verified": false})),
        ("email.verified", &dan_id, dan, json!({"method": "reset"})),
        ("email.complained", &dan_id, dan, json!({})),
        ("account.deleted", &dan_id, dan, json!({"reason": "admin"})),
    ];
    let received = receiver.received();
    let ids: HashSet<_> = received.iter().map(|request| &request.headers["webhook-id"]).collect();
    assert_eq!((received.len(), ids.len()), (expected.len(), expected.len()), "{received:#?}");
    for (event_type, id, email, mut data) in expected {
        (data["app"], data["account_id"], data["email"]) = (json!("default"), json!(id), json!(email));
        assert!(receiver.events(event_type).contains(&data), "{event_type} {data}: {:?}", receiver.events(event_type));
    }
    let verifier = Webhook::new(Receiver::WEBHOOK_SECRET).unwrap();
    for request in &received {
        verifier.verify(request.body.as_bytes(), &request.headers).unwrap();
        assert!(verifier.verify(request.body.replace("example", "exampel").as_bytes(), &request.headers).is_err());
        assert_eq!(request.headers["content-type"], "application/json");
        let event = request.json();
        assert!(event.as_object().unwrap().len() == 4 && event["timestamp"].as_str().unwrap().ends_with('Z'));
    }
    assert!(app.items("webhook").await.is_empty());
}

#[tokio::test]
async fn an_endpoint_gets_only_its_own_apps_events_signed_with_its_own_secret() {
    let (first, second, other_app) =
        (Receiver::accepting().await, Receiver::accepting().await, Receiver::accepting().await);
    let apps = format!(
        "[[app]]\nid = 'default'\n{}[[app]]\nid = 'shop'\ndemo_code = '424242'\ndemo_addresses = ['{ANN}']\n{}{}",
        other_app.webhook_entry(),
        first.webhook_entry(),
        second.webhook_entry().replace("HOOK_SECRET", "OTHER_SECRET"),
    );
    let setup = TestApp::setup().proxied().set("HOOK_SECRET", Receiver::WEBHOOK_SECRET);
    let app = setup.set("OTHER_SECRET", OTHER_SECRET).apps(apps).start().await;
    add_customer(&app, BOB).await;

    for (email, demo) in [(ANN, true), (BOB, false)] {
        let onboarding = Onboarding::start(&app, "shop", email).await;
        let otp = if demo { "424242".to_owned() } else { app.last_mail(email).await.code() };
        onboarding.guess(&app, otp).await.expect(200);
        app.advance(0).await;
        let data = json!({
            "app": "shop", "account_id": null, "email": email, "registration_id": onboarding.id, "demo": demo,
            "method": "code",
        });
        assert_eq!(first.events("email.verified").pop(), Some(data));
    }
    // The shop's mail bounced, although the address is also that of another app's account.
    SentMail::newest(&app).await.bounces(&app, "Permanent").await;
    app.advance(0).await;

    assert!(first.events("email.bounced")[0]["registration_id"].is_string());
    assert_eq!((first.received().len(), second.received().len(), other_app.received().len()), (4, 4, 1));
    for request in second.received() {
        let verifies = |secret| Webhook::new(secret).unwrap().verify(request.body.as_bytes(), &request.headers).is_ok();
        assert!(verifies(OTHER_SECRET) && !verifies(Receiver::WEBHOOK_SECRET));
    }
}
