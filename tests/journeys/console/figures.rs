//! The overview's figures, and what counting them costs.

use super::*;
use crate::delivery::steps::take_ses_down;

async fn stats(app: &TestApp, query: &str) -> Reply {
    app.advance(0).await;
    app.admin("GET", &format!("/api/Stats?{query}"), Value::Null).await
}

/// Just after midnight, so that a journey stays within one day.
async fn start() -> TestApp {
    let app = TestApp::setup().proxied().apps("[[app]]\nid = \"shop\"").start().await;
    app.advance_past_midnight(1).await;
    app
}

#[tokio::test]
async fn each_flow_is_counted_once_for_its_app_and_day() {
    let app = start().await;
    app.verified("ann", ANN).await;
    app.press(app.last_mail(ANN).await.link()).await.expect(200);
    app.advance(DAY).await;
    app.unverified("gone", BOUNCING).await;
    app.unverified("cross", "complaint@simulator.amazonses.com").await;
    let token = app.sign_up("cy@example.com").await;
    app.send_code(&token, app.last_mail("cy@example.com").await.code()).await.expect(201);
    let server = app.server("shop").await;
    let verification = server.start("bo@example.com", json!({})).await;
    server.act(&verification, "resend").await.expect(200);
    app.advance(4 * MINUTE).await;
    app.press(app.last_mail("bo@example.com").await.link()).await.expect(200);

    let all = stats(&app, "days=3").await.expect(200);
    let counts =
        |day: &Value| ["started", "sent", "bounced", "complained", "verified"].map(|name| day[name].as_u64().unwrap());
    assert_eq!(
        all["days"].as_array().unwrap().iter().map(counts).collect::<Vec<_>>(),
        [[0; 5], [1, 1, 0, 0, 1], [4, 5, 1, 1, 2]]
    );
    assert_eq!([&all["total"]["completionRate"], &all["bounces"]["rate"]], [0.6, 1.0 / 6.0]);
    assert_eq!(all["cap"], json!({"mailsToday": 5, "mailsADay": 50_000, "percentUsed": 0}));
    let shop = stats(&app, "days=1&app=shop").await;
    assert_eq!((counts(&shop["days"][0]), &shop["total"]["typicalSeconds"]), ([1, 2, 0, 0, 1], &json!(300)));
    assert_eq!(stats(&app, "app=").await["days"].as_array().unwrap().len(), 30);
    for query in ["days=0", "days=367", "days=x", "app=nobody"] {
        stats(&app, query).await.expect(400);
    }
}

#[tokio::test]
async fn counting_is_one_write_for_each_event_and_its_failure_fails_no_request() {
    let app = start().await;
    let is_counting = |call: &AwsCall| call.operation == "UpdateItem" && call.key().starts_with("STATS#");
    app.proxy()
        .answer_instead(move |call| is_counting(call).then(|| AwsReply::error(500, "InternalServerError", "down")));
    app.proxy().take_calls();
    app.verified("ann", ANN).await;
    assert!(app.proxy().take_calls().iter().filter(|call| is_counting(call)).map(|call| &call.function).eq(["mailer"]));
    app.advance(0).await;
    assert!(app.proxy().take_calls().iter().filter(|call| is_counting(call)).map(|call| &call.function).eq(["verify"]));
    assert!(app.is_verified(ANN).await);
}

#[tokio::test]
async fn the_figures_show_a_sign_up_with_stuck_mail_as_started_once_and_still_queued() {
    let hooks = Receiver::start(|_| async { axum::http::StatusCode::BAD_GATEWAY }).await;
    let app = TestApp::setup().proxied().webhooks_to(&hooks).start().await;
    take_ses_down(&app);
    app.unverified("ann", ANN).await;
    for _ in 0..2 {
        app.advance(5 * MINUTE).await;
    }
    let found = stats(&app, "days=2").await;
    assert_eq!([&found["total"]["started"], &found["total"]["sent"]], [1, 0]);
    for queue in ["mailSeconds", "webhookSeconds"] {
        assert!((600..700).contains(&found["queues"][queue].as_u64().unwrap()), "{found:?}");
    }
}

#[tokio::test]
async fn a_bounce_from_the_providers_own_suppression_list_is_not_counted() {
    let app = start().await;
    for (email, subtype) in [(ANN, "OnAccountSuppressionList"), ("bo@example.com", "General")] {
        let recipients = json!([{"emailAddress": email}]);
        let bounce = json!({"bounceType": "Permanent", "bounceSubType": subtype, "bouncedRecipients": recipients});
        let report = json!({"source": "aws.ses", "detail": {"eventType": "Bounce", "bounce": bounce}});
        app.invoke("mailer", report).await.unwrap();
        assert_eq!(story(&app, email).await["suppressed"], true);
    }
    assert_eq!(stats(&app, "days=1").await["total"]["bounced"], 1);
}
