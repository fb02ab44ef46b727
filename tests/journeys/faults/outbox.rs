//! The mailer and cleanup against a lagging index, a final refusal and sudden death.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use mailproof_tests::*;
use tokio::sync::Notify;

use super::injector::recorded_mail;

/// Passes the call on, but loses the stream's records, so that jobs are found only through the index.
async fn without_the_stream(call: &AwsCall, upstream: &Upstream) -> AwsReply {
    let mut reply = upstream.send(&call.body).await;
    if let ("GetRecords", AwsReply::Json(200, batch)) = (call.operation.as_str(), &mut reply) {
        batch["Records"] = json!([]);
    }
    reply
}

#[tokio::test]
async fn an_index_that_keeps_old_entries_sends_no_mail_twice_and_purges_no_verified_account() {
    let app = TestApp::setup().proxied().start().await;
    let frozen = Arc::new(Mutex::new(HashMap::new()));
    app.proxy().intercept(move |call, upstream| {
        let frozen = frozen.clone();
        async move {
            let reply = without_the_stream(&call, &upstream).await;
            let Some(shard) = call.body.pointer("/ExpressionAttributeValues/:shard") else { return reply };
            let mut frozen = frozen.lock().unwrap();
            if matches!(&reply, AwsReply::Json(200, page) if page["Count"] != 0) {
                frozen.entry(shard.to_string()).or_insert_with(|| reply.clone());
            }
            frozen.get(&shard.to_string()).cloned().unwrap_or(reply)
        }
    });
    let id = app.unverified("ann", ANN).await;
    app.advance(31 * DAY).await;
    assert_eq!(app.post("/_dev/cleanup", json!({"dry_run": true})).await["purged"], 1);
    app.admin("PATCH", &format!("/api/Customers/{id}"), json!({"emailVerified": true})).await.expect(200);

    let report = app.cleanup().await;

    assert_eq!((&report["purged"], &report["kept"]), (&json!(0), &json!(1)));
    assert!(app.is_verified(ANN).await);
    assert_eq!(app.mails(ANN).await.len(), 1);
}

#[tokio::test]
async fn a_job_that_the_index_does_not_show_yet_goes_out_when_it_does() {
    let app = TestApp::setup().proxied().start().await;
    app.proxy().intercept(|call, upstream| async move {
        match call.body.get("IndexName") {
            Some(_) => AwsReply::Json(200, json!({"Items": []})),
            None => without_the_stream(&call, &upstream).await,
        }
    });
    app.unverified("ann", ANN).await;
    assert!(app.mails(ANN).await.is_empty());

    app.proxy().intercept(|call, upstream| async move { without_the_stream(&call, &upstream).await });

    app.press(app.last_mail(ANN).await.link()).await.expect(200);
}

#[tokio::test]
async fn a_mail_that_ses_rejects_for_good_is_reported_and_not_tried_again() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().proxied().webhooks_to(&receiver).start().await;
    let rejection = AwsReply::error(400, "MessageRejected", "Email address is not verified.");
    app.proxy().answer_instead(move |call| (call.operation == "SendEmail").then(|| rejection.clone()));
    app.unverified("ann", ANN).await;
    app.advance(0).await;
    app.proxy().stop_intercepting();

    app.advance(HOUR).await;

    assert!(app.mails(ANN).await.is_empty());
    assert_eq!(app.customer(ANN).await["lastMail"]["status"], "failed");
    assert_eq!(receiver.events("email.verification_failed")[0]["reason"], "undeliverable");
}

#[tokio::test]
async fn a_mailer_killed_between_sending_and_recording_causes_one_more_copy_of_the_same_mail() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().proxied().webhooks_to(&receiver).start().await;
    let recording = Arc::new(Notify::new());
    let signal = recording.clone();
    app.proxy().intercept(move |call, upstream| {
        let signal = signal.clone();
        async move {
            if recorded_mail(&call).is_some() {
                signal.notify_one();
                return std::future::pending().await;
            }
            without_the_stream(&call, &upstream).await
        }
    });
    // The stack's own mailer has had its first tick, and hears nothing from the stream.
    app.advance(0).await;
    app.unverified("ann", ANN).await;

    tokio::select! {
        result = app.invoke("mailer", json!({})) => panic!("the mailer ended by itself: {result:?}"),
        () = recording.notified() => {}
    }
    // A report of the delivery would prevent the copy, so this provider makes none.
    let is_report = |call: &AwsCall| call.operation == "UpdateItem" && call.body.to_string().contains("delivered_at");
    app.proxy().answer_instead(move |call| is_report(call).then(|| AwsReply::Json(200, json!({}))));
    app.advance(MINUTE).await;
    app.advance(HOUR).await;

    let mails = app.mails(ANN).await;
    assert_eq!((mails.len(), &mails[0].0), (2, &mails[1].0));
    assert_eq!(receiver.events("email.verification_sent").len(), 1);
    app.press(mails[0].link()).await.expect(200);
}
