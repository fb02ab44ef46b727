//! Receivers that fail, and what an admin can do about it.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};

use axum::http::StatusCode;
use mailproof_tests::*;
use standardwebhooks::Webhook;

use super::steps::*;

async fn failures(app: &TestApp, query: &str) -> Reply {
    app.admin("GET", &format!("/api/WebhookFailures{query}"), Value::Null).await
}

async fn replay(app: &TestApp, id: &str) -> Reply {
    app.admin("POST", &format!("/api/WebhookFailures/{id}/replay"), Value::Null).await
}

fn event_id(request: &Received) -> String {
    request.headers["webhook-id"].to_str().unwrap().to_owned()
}

#[tokio::test]
async fn a_receiver_that_fails_twice_gets_the_event_the_third_time_under_the_same_id() {
    let answers = [StatusCode::INTERNAL_SERVER_ERROR, StatusCode::NOT_FOUND, StatusCode::NO_CONTENT];
    let receiver = Receiver::start(move |request: Received| async move { answers[request.index] }).await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    add_customer(&app, ANN).await;
    receiver.wait_for(1).await;

    for seconds in [30, 60, DAY] {
        app.advance(seconds).await;
    }

    let received = receiver.received();
    assert_eq!(received.len(), 3);
    for request in &received {
        assert_eq!((event_id(request), &request.body), (event_id(&received[0]), &received[0].body));
        Webhook::new(Receiver::WEBHOOK_SECRET).unwrap().verify(request.body.as_bytes(), &request.headers).unwrap();
    }
    assert!(app.items("webhook").await.is_empty());
}

#[tokio::test]
async fn a_delivery_that_has_failed_for_three_days_is_listed_for_an_admin_to_replay() {
    let status = Arc::new(AtomicU16::new(503));
    let answer = status.clone();
    let receiver =
        Receiver::start(move |_| std::future::ready(StatusCode::from_u16(answer.load(Ordering::SeqCst)).unwrap()))
            .await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    for index in 0..5 {
        add_customer(&app, &format!("ann{index}@example.com")).await;
    }
    let ids: BTreeSet<String> = receiver.wait_for(5).await.iter().map(event_id).collect();
    app.advance(3 * DAY - HOUR).await;
    assert_eq!(failures(&app, "").await.json, json!({"failures": [], "next": null}));
    app.advance(HOUR).await;
    let attempts = receiver.received().len();
    app.advance(DAY).await;
    assert_eq!(receiver.received().len(), attempts);

    let (mut listed, mut query) = (Vec::new(), "?limit=2".to_owned());
    for size in [2, 2, 1] {
        let page = failures(&app, &query).await.expect(200);
        assert_eq!((page["failures"].as_array().unwrap().len(), page["next"].is_null()), (size, size == 1));
        listed.extend(page["failures"].as_array().unwrap().clone());
        query = format!("?limit=2&next={}", page["next"].as_str().unwrap_or_default());
    }
    assert_eq!(
        listed.iter().map(|failure| failure["eventId"].as_str().unwrap().to_owned()).collect::<BTreeSet<_>>(),
        ids
    );
    assert!(listed[0]["type"] == "account.registered" && listed[0]["reason"].as_str().unwrap().contains("503"));
    assert!(!json!(app.items("webhook").await).to_string().contains("@example.com"));
    failures(&app, "?limit=0").await.expect(400);
    app.get("/api/WebhookFailures").await.expect(401);

    status.store(200, Ordering::SeqCst);
    let id = listed[0]["id"].as_str().unwrap();
    app.expect_no_change(app.post(&format!("/api/WebhookFailures/{id}/replay"), json!({}))).await.expect(401);
    replay(&app, id).await.expect(204);
    assert_eq!(listed[0]["eventId"], event_id(&receiver.wait_for(attempts + 1).await[attempts]));
    for (spent_or_unknown, status) in [(id, 204), ("nonsense", 404), (&"0".repeat(24), 404)] {
        app.expect_no_change(replay(&app, spent_or_unknown)).await.expect(status);
    }
    assert_eq!(failures(&app, "").await["failures"], json!(listed[1..]));

    app.advance(30 * DAY).await;
    assert_eq!(failures(&app, "").await["failures"], json!([]));
    replay(&app, listed[1]["id"].as_str().unwrap()).await.expect(404);
}

#[tokio::test]
async fn a_delivery_that_is_redirected_is_retried_at_the_same_url_until_a_410() {
    let answers = [301, 302, 307, 308, 410].map(|status| StatusCode::from_u16(status).unwrap());
    let receiver =
        Receiver::start(move |request: Received| async move { (answers[request.index], [("location", "/moved")]) })
            .await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    add_customer(&app, ANN).await;
    for _ in 0..7 {
        app.advance(HOUR).await;
    }

    assert_eq!(receiver.received().iter().map(|request| request.path.as_str()).collect::<Vec<_>>(), ["/hooks"; 5]);
    let failure = failures(&app, "").await["failures"][0].clone();
    assert_eq!((&failure["attempts"], &failure["reason"]), (&json!(5), &json!("The receiver answered 410 Gone")));
}

#[tokio::test]
async fn retry_after_is_honoured_in_seconds_and_as_a_date_for_up_to_six_hours() {
    let asked_for = [("3600", HOUR), ("Fri, 31 Dec 2100 23:59:59 GMT", 6 * HOUR), ("18446744073709551615", 6 * HOUR)];
    let receiver = Receiver::start(move |request: Received| async move {
        (StatusCode::TOO_MANY_REQUESTS, [("retry-after", asked_for[request.index % 3].0)])
    })
    .await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    add_customer(&app, ANN).await;
    app.advance(0).await;

    for (index, (header, wait)) in asked_for.into_iter().enumerate() {
        app.advance(wait - 10 * MINUTE).await;
        assert_eq!(receiver.received().len(), index + 1, "{header}");
        app.advance(13 * MINUTE).await;
        assert_eq!(receiver.received().len(), index + 2, "{header}");
    }
}

#[tokio::test]
async fn mail_goes_out_while_a_receiver_keeps_a_webhook_waiting() {
    let receiver = Receiver::start(|_| std::future::pending::<()>()).await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    add_customer(&app, ANN).await;
    receiver.wait_for(1).await;

    app.resend(ANN).await.expect(200);
    app.wait_for_mail(ANN, 1).await;

    let is_unanswered = |item: &Value| item["kind"]["S"] == "webhook" && item.get("leased_at").is_some();
    assert!(app.raw_dump().await.iter().any(is_unanswered));
}
