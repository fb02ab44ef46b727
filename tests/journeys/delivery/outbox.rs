//! The outbox: retries, giving up, and jobs that are damaged or announced twice.

use std::time::Duration;

use futures_util::future::join_all;
use mailproof_mailer::Mailer;
use mailproof_shared::lambda::Function;
use mailproof_tests::*;

use super::steps::*;

fn key_of(job: &Value) -> Value {
    json!({"pk": job["pk"], "sk": job["sk"]})
}

async fn raw_jobs(app: &TestApp) -> Vec<Value> {
    app.raw_dump().await.into_iter().filter(|item| item["kind"]["S"] == "mail").collect()
}

#[tokio::test]
async fn a_mail_is_retried_with_backoff_while_ses_is_down() {
    let app = TestApp::setup().proxied().start().await;
    let clock = app.clock().await;
    take_ses_down(&app);
    let mut earliest = clock.now().millis();
    app.unverified("ann", ANN).await;

    for (index, longest) in [30, 60, 120, 240, 480, 600, 600].into_iter().enumerate() {
        let delivery = app.items("mail").await[0]["delivery"].clone();
        let (next, now) = (delivery["not_before"].as_u64().unwrap(), clock.now().millis());
        assert_eq!(delivery["attempts"], index + 1);
        assert!((earliest + longest * 500..=now + longest * 1000).contains(&next), "{delivery} at {now}");
        if index == 6 {
            app.proxy().stop_intercepting();
        }
        earliest = now + longest * 1000;
        app.advance(longest).await;
    }

    let calls = ses_calls(&app).await;
    assert!(calls.len() == 8 && calls.iter().all(|call| call.body == calls[0].body && call.function == "mailer"));
    assert_eq!(app.customer(ANN).await["lastMail"]["reason"], Value::Null);
    assert!(app.items("mail").await[0].get("sealed").is_none());
    app.press(app.last_mail(ANN).await.link()).await.expect(200);
}

#[tokio::test]
async fn a_mail_is_reported_undeliverable_when_its_link_or_code_is_about_to_expire() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().proxied().webhooks_to(&receiver).start().await;
    take_ses_down(&app);
    mail_new_customer(&app, ANN).await;
    app.sign_up(BOB).await;
    let given_up = || {
        let events = receiver.events("email.verification_failed");
        events.iter().map(|data| json!([data["email"], data["reason"]])).collect::<Vec<_>>()
    };

    app.advance(9 * MINUTE + 30).await;
    assert_eq!(given_up(), [json!([BOB, "undeliverable"])]);
    expect_fate(&app, ANN, Fate::Retried, "down").await;
    app.advance(23 * HOUR).await;
    assert_eq!(given_up().len(), 2);
    expect_fate(&app, ANN, Fate::Failed, "still of use: SES: Unavailable: down").await;

    app.proxy().stop_intercepting();
    app.advance(HOUR).await;
    assert!(app.all_mails().await.is_empty());
    assert!(app.items("mail").await.iter().all(|job| job.get("sealed").is_none()));
}

#[tokio::test]
async fn damaged_jobs_hold_up_no_other() {
    let app = TestApp::setup().proxied().start().await;
    take_ses_down(&app);
    for email in [ANN, BOB, "cy@example.com"] {
        mail_new_customer(&app, email).await;
    }
    app.advance(0).await;
    let jobs = raw_jobs(&app).await;
    // One is no longer a mail job at all, and one has a payload that does not open under its key.
    for (job, field, value) in [(0, "letter", json!({"N": "7"})), (1, "sealed", jobs[2]["sealed"].clone())] {
        let mut damaged = jobs[job].clone();
        damaged[field] = value;
        app.dynamodb("PutItem", json!({"Item": damaged})).await.expect(200);
    }

    app.proxy().stop_intercepting();
    app.advance(10 * MINUTE).await;
    assert_eq!(app.all_mails().await.len(), 1);
    mail_new_customer(&app, "dan@example.com").await;
    app.wait_for_mail("dan@example.com", 1).await;
}

#[tokio::test]
async fn a_stream_record_that_comes_again_during_and_after_the_send_sends_nothing() {
    let app = TestApp::setup().proxied().start().await;
    let second_instance = Mailer::start(app.stack.environment("mailer").await.unwrap()).await.unwrap();
    let at_ses = app.proxy().hold(|call| call.service == "ses");
    mail_new_customer(&app, ANN).await;
    at_ses.arrived().await;
    let record = json!({"eventName": "INSERT", "dynamodb": {"Keys": key_of(&raw_jobs(&app).await[0])}});
    let gone = json!({"eventName": "INSERT", "dynamodb": {"Keys": {"pk": {"S": "ACCOUNT#x"}, "sk": {"S": "MAIL#x"}}}});
    let repeat = async || {
        let deadline = tokio::time::Instant::now() + Duration::from_secs(120);
        let events = [json!({"Records": [record, record, gone, {}]}), json!({})];
        for result in join_all(events.map(|event| Box::pin(second_instance.invoke(event, deadline)))).await {
            assert_eq!(result.unwrap()["jobs"], 0);
        }
    };

    repeat().await;
    at_ses.release();
    app.advance(10 * MINUTE).await;
    repeat().await;

    assert_eq!((ses_calls(&app).await.len(), raw_jobs(&app).await.len()), (1, 1));
}
