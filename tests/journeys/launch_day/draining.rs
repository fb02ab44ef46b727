//! How the mailer works through a backlog.

use std::collections::BTreeSet;

use mailproof_mailer::Mailer;
use mailproof_shared::lambda::Function;

use super::steps::*;
use crate::ownership::steps::forgot;

/// A backlog that the stream does not announce, so that only the test's own invocations send it.
async fn unannounced_backlog(mails: usize) -> TestApp {
    let (app, server) = start(at_rate(10)).await;
    app.proxy().hold(|call| call.operation == "GetRecords").arrived().await;
    queue_links(&server, mails).await;
    app
}

#[tokio::test]
async fn a_backlog_drains_in_order_at_the_sending_rate_without_waiting_for_a_tick() {
    let (app, server) = start(at_rate(10)).await;
    let mailer = app.proxy().hold(|call| call.function == "mailer");
    queue_links(&server, 60).await;

    mailer.release();

    wait_for_mails(&app, 60).await;
    let sent = take_sendings(&app);
    let took = sent[59].1 - sent[0].1;
    assert!(took > Duration::from_secs(5) && took < Duration::from_secs(12), "{took:?}");
    // Mails of the same second are under way together.
    let place = |number| sent.iter().position(|(to, _)| *to == person(number)).unwrap();
    assert!((0..60).all(|number| place(number).abs_diff(number) < 10), "{sent:?}");
}

#[tokio::test]
async fn resets_and_sign_ins_overtake_a_backlog_within_ten_seconds() {
    let (app, server) = start(at_rate(2).set("MAILPROOF_CODE_LOGIN", "existing")).await;
    app.create_customer(ANN, true).await.expect(201);
    queue_links(&server, 70).await;
    wait_for_mails(&app, 5).await;

    let asked = Instant::now();
    forgot(&app, ANN).await.expect(200);
    app.ask_for_login_code(ANN).await;
    for purpose in ["reset_password", "sign_in"] {
        ask_for(&server, BOB, purpose).await.expect(201);
    }

    tokio::join!(app.wait_for_mail(ANN, 2), app.wait_for_mail(BOB, 2));
    assert!(asked.elapsed() < Duration::from_secs(10), "{:?}", asked.elapsed());
    assert!(recipients(&app).len() < 60, "the backlog was nearly gone");
}

#[tokio::test]
async fn a_shard_that_finds_the_slots_taken_by_another_starts_on_the_whole_backlog() {
    let app = unannounced_backlog(50).await;
    let jobs = app.raw_dump().await.into_iter().filter(|item| item["kind"]["S"] == "mail");
    let records: Vec<_> = jobs.map(|job| json!({"eventName": "INSERT", "dynamodb": {"Keys": job}})).collect();
    let mailer = Mailer::start(app.stack.environment("mailer").await.unwrap()).await.unwrap();
    let deadline = tokio::time::Instant::now() + Duration::from_secs(90);
    let feed = async |batch: &[Value]| Box::pin(mailer.invoke(json!({"Records": batch}), deadline)).await.unwrap();

    // Each batch alone is two seconds' work, which the stream sends as it comes.
    let (first, second) = tokio::join!(feed(&records[..20]), async {
        wait_for_mails(&app, 1).await;
        feed(&records[20..40]).await
    });

    assert_eq!((first, second, recipients(&app).len()), (json!({"jobs": 20}), json!({"jobs": 30}), 50));
}

#[tokio::test]
async fn a_tick_takes_a_backlog_over_when_the_invocation_that_has_it_runs_out_of_time() {
    let app = unannounced_backlog(90).await;

    // No batch is begun in an invocation's last 30 seconds.
    let first = app.invoke_within("mailer", json!({}), Duration::from_secs(35));
    let second = async {
        wait_for_mails(&app, 11).await;
        app.invoke("mailer", json!({})).await
    };
    let jobs = <[_; 2]>::from(tokio::join!(first, second)).map(|result| result.unwrap()["jobs"].as_u64().unwrap());

    assert!(jobs[0] > 0 && jobs[1] > 0, "{jobs:?}");
    let sent = recipients(&app);
    assert_eq!((sent.len(), BTreeSet::from_iter(sent)), (90, (0..90).map(person).collect()));
}

#[tokio::test]
async fn a_tick_takes_a_backlog_over_when_the_invocation_that_has_it_dies() {
    let app = unannounced_backlog(50).await;
    tokio::select! {
        result = app.invoke("mailer", json!({})) => panic!("it ended by itself: {result:?}"),
        () = wait_for_mails(&app, 11) => {}
    }
    // Its claim on the backlog lasts ten seconds.
    app.clock().await.advance(Duration::from_secs(7));

    app.invoke("mailer", json!({})).await.unwrap();

    assert_eq!(BTreeSet::from_iter(recipients(&app)), (0..50).map(person).collect());
}
