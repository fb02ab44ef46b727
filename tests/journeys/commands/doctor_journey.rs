//! `doctor --journey`, on a healthy stack and with each component broken in turn.

use mailproof_tests::*;
use reqwest::StatusCode;

use super::steps::assert_says;

/// Leaves out the signing key, the day's count of mails and the console's figures, which belong to the stack.
async fn expect_nothing_left(app: &TestApp) {
    let left = app
        .dump()
        .await
        .into_iter()
        .filter(|item| !["signing_key", "quota", "stats"].iter().any(|own| item["kind"] == *own));
    assert_eq!(left.collect::<Vec<_>>(), [Value::Null; 0]);
}

async fn expect_broken(app: &TestApp, report: &str, link: &str, words: &str) {
    let failures: Vec<_> = report.lines().filter_map(|line| line.strip_prefix("FAIL ")).collect();
    assert!(failures.len() == 1 && failures[0].trim_start().starts_with(link), "not {link}:\n{report}");
    [words, "fix: ", "ok    clean-up"].iter().for_each(|part| assert_says(report, part));
    app.proxy().stop_intercepting();
    expect_nothing_left(app).await;
}

async fn journey_fails_at(app: &TestApp, link: &str, words: &str) {
    let output = app.command(&["doctor", "--journey", "--wait", "16"]).await;
    assert!(!output.succeeded, "{output:?}");
    expect_broken(app, &output.stdout, link, words).await;
}

fn refuse(app: &TestApp, is_refused: fn(&AwsCall) -> bool, code: &'static str) {
    app.proxy().answer_instead(move |call| is_refused(call).then(|| AwsReply::error(400, code, "injected")));
}

#[tokio::test]
async fn the_journey_passes_on_a_healthy_stack_and_leaves_no_data() {
    let app = TestApp::setup().set("MAILPROOF_HIDE_ACCOUNTS", true).set("MAILPROOF_SIGNUPS_PER_IP", 1).start().await;
    for _ in 0..2 {
        let report = app.command(&["doctor", "--journey"]).await.success();
        let rows: Vec<Vec<&str>> = report.lines().map(|line| line.split_whitespace().collect()).collect();
        let steps: Vec<&str> = rows.iter().map(|row| row[1]).collect();
        assert_eq!(steps, ["sign-up", "mail", "verify", "sign-up", "mail", "bounce", "clean-up"]);
        assert!(rows.iter().all(|row| row[0] == "ok" && row[2].parse::<f32>().is_ok() && row[3] == "s"), "{report}");
        expect_nothing_left(&app).await;
    }
    assert!(app.all_mails().await.iter().all(|mail| mail.to.ends_with("@simulator.amazonses.com")));
}

#[tokio::test]
async fn the_journey_needs_a_running_stack() {
    let app = TestApp::start().await;
    let folder = app.stop();
    let stopped = Output::of(mailproof().args(["doctor", "--journey", "--data"]).arg(folder.path().join("data"))).await;
    assert_says(&stopped.failure(), "needs a running stack");
}

#[tokio::test]
async fn a_broken_gateway_function_or_ses_is_named_at_once() {
    let app = TestApp::setup().proxied().start().await;
    refuse(&app, |call| call.function == "register", "AccessDeniedException");
    journey_fails_at(&app, "function", "sign-up: ").await;
    refuse(&app, |call| call.function == "verify", "AccessDeniedException");
    journey_fails_at(&app, "function", "verify: ").await;
    refuse(&app, |call| call.service == "ses", "SendingPausedException");
    journey_fails_at(&app, "ses", "SendingPausedException").await;

    let answering = |status, message: &str| {
        let body = json!({"message": message}).to_string();
        Receiver::start(move |_| std::future::ready((status, body.clone())))
    };
    let unmapped = answering(StatusCode::NOT_FOUND, "Not Found").await;
    let crashed = answering(StatusCode::INTERNAL_SERVER_ERROR, "Internal Server Error").await;
    let file = app.data_dir().join("served.json");
    let served = std::fs::read_to_string(&file).unwrap();
    for (url, link, words) in [
        ("http://127.0.0.1:9", "gateway", "DNS record"),
        (&unmapped.url, "gateway", "404"),
        (&crashed.url, "function", "Architecture"),
    ] {
        std::fs::write(&file, served.replace(&app.url, url)).unwrap();
        journey_fails_at(&app, link, words).await;
    }
}

/// The three cases run at once, because each is mostly waiting.
#[tokio::test]
async fn a_silent_stream_mailer_or_eventbridge_is_named_after_the_wait() {
    let start = || TestApp::setup().proxied().start();
    let (no_stream, no_mailer, no_events) = (start().await, start().await, start().await);
    refuse(&no_stream, |call| call.operation == "GetRecords", "AccessDeniedException");
    refuse(&no_mailer, |call| call.function == "mailer", "AccessDeniedException");
    no_events.proxy().answer_instead(|call| (call.service == "ses").then(|| AwsReply::Json(200, json!({}))));

    let found_by_the_tick = async {
        let mut command = mailproof();
        command.args(["doctor", "--journey", "--wait", "24", "--data"]).arg(no_stream.data_dir());
        let mut doctor = Process::start(&mut command, &no_stream.folder.path().join("doctor.log"));
        doctor.wait_for("waiting for the mailer's next run").await;
        no_stream.advance(0).await;
        doctor.wait_for("error:").await;
        expect_broken(&no_stream, &doctor.log(), "stream", "event source").await;
    };
    tokio::join!(
        found_by_the_tick,
        journey_fails_at(&no_mailer, "mailer", "nothing took the mail"),
        journey_fails_at(&no_events, "eventbridge", "FeedbackRule"),
    );
}

#[tokio::test]
async fn the_journey_uses_the_verification_api_when_the_link_api_is_off() {
    let app = TestApp::setup().set("MAILPROOF_APIS", "verifications").start().await;
    assert_says(&app.command(&["doctor", "--journey"]).await.success(), "ok    bounce");
    expect_nothing_left(&app).await;
}

#[tokio::test]
async fn the_journey_says_which_apis_it_needs_when_both_are_off() {
    let app = TestApp::setup().set("MAILPROOF_APIS", "code").start().await;
    assert_says(&app.command(&["doctor", "--journey"]).await.stdout, "add link or verifications to Apis");
    expect_nothing_left(&app).await;
}
