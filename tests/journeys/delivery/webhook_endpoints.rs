//! An endpoint's options, and that one endpoint does not affect another.

use std::time::{Duration, Instant};

use mailproof_tests::*;
use standardwebhooks::Webhook;

use super::steps::*;

const OLD_SECRET: &str = "whsec_YW5vdGhlci1zZWNyZXQtb2YtMjQtYnl0ZXM=";

fn with_endpoints(entries: &str) -> Setup {
    let setup = TestApp::setup().set("HOOK_SECRET", Receiver::WEBHOOK_SECRET).set("OLD_SECRET", OLD_SECRET);
    setup.apps(format!("[[app]]\nid = \"default\"\n{entries}"))
}

#[tokio::test]
async fn an_endpoint_that_hangs_does_not_hold_up_another() {
    let (sick, healthy) = (Receiver::start(|_| std::future::pending::<()>()).await, Receiver::accepting().await);
    let app = with_endpoints(&[sick.webhook_entry(), healthy.webhook_entry()].concat()).start().await;
    for index in 0..40 {
        add_customer(&app, &format!("ann{index}@example.com")).await;
    }
    let last = Instant::now();
    healthy.wait_for(40).await;
    // A single time-out of the hanging endpoint would take 15 seconds.
    assert!(last.elapsed() < Duration::from_secs(10) && !sick.received().is_empty(), "{:?}", last.elapsed());
}

#[tokio::test]
async fn a_burst_of_events_does_not_slow_an_endpoint_that_keeps_answering() {
    let busy = Receiver::start(|_| tokio::time::sleep(Duration::from_millis(1500))).await;
    let app = with_endpoints(&busy.webhook_entry()).proxied().start().await;
    app.advance(0).await;
    // One batch, which at 25 requests at once takes six seconds.
    let stream = app.proxy().hold(|call| call.operation == "GetRecords");
    stream.arrived().await;
    for index in 0..80 {
        add_customer(&app, &format!("ann{index}@example.com")).await;
    }
    stream.release();
    busy.wait_for(80).await;

    add_customer(&app, BOB).await;
    let asked = Instant::now();
    busy.wait_for(81).await;
    // A slow endpoint's event would be left for the one-minute tick.
    assert!(asked.elapsed() < Duration::from_secs(10), "{:?}", asked.elapsed());
}

#[tokio::test]
async fn an_endpoint_gets_only_its_chosen_events_signed_with_both_its_secrets() {
    let (all, some) = (Receiver::accepting().await, Receiver::accepting().await);
    let choices = "previous_secret_env = \"OLD_SECRET\"\nevents = [\"email.verified\"]\n";
    let app = with_endpoints(&[all.webhook_entry(), some.webhook_entry() + choices].concat()).start().await;
    let sign_up = app.sign_up(ANN).await;
    app.send_code(&sign_up, app.last_mail(ANN).await.code()).await.expect(201);
    app.advance(0).await;

    let [request] = &some.received()[..] else { panic!("{:?}", some.received()) };
    assert_eq!(request.json()["type"], "email.verified");
    for secret in [Receiver::WEBHOOK_SECRET, OLD_SECRET] {
        Webhook::new(secret).unwrap().verify(request.body.as_bytes(), &request.headers).unwrap();
    }
}

#[tokio::test]
async fn the_events_of_one_transaction_are_ordered_by_their_sequence() {
    let all = Receiver::accepting().await;
    let app = with_endpoints(&all.webhook_entry()).start().await;
    let sign_up = app.sign_up(ANN).await;
    app.send_code(&sign_up, app.last_mail(ANN).await.code()).await.expect(201);
    app.advance(0).await;
    let events: Vec<Value> = all.received().iter().map(Received::json).collect();
    let event = |name: &str| events.iter().find(|event| event["type"] == name).unwrap();
    let (first, second) = (event("account.registered"), event("email.verified"));
    assert_eq!(
        (&first["timestamp"], &first["sequence"], &second["sequence"]),
        (&second["timestamp"], &json!(1), &json!(2))
    );
}

#[tokio::test]
async fn an_unknown_event_type_stops_the_start_and_is_named() {
    let some = Receiver::accepting().await;
    let refusal = refusal_to_start(with_endpoints(&(some.webhook_entry() + "events = [\"email.verifed\"]\n"))).await;
    assert!(refusal.contains("email.verifed") && refusal.contains("email.verified"), "{refusal}");
}
