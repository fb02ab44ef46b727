//! The doctor on a local stack.

use mailproof_tests::*;

use super::steps::*;
use crate::console::steps::{SOURCE, with_held_mail};

#[tokio::test]
async fn the_doctor_reports_why_mail_is_stuck_until_it_has_been_sent() {
    let app = TestApp::setup().proxied().start().await;
    app.get("/.well-known/jwks.json").await.expect(200);
    assert_diagnosis(&app.expect_no_change(app.command(&["doctor"])).await, &[], &["opens the signing key"]);

    app.proxy().answer_instead(|call| {
        (call.service == "ses").then(|| AwsReply::error(400, "SendingPausedException", "Sending is paused"))
    });
    app.unverified("ann", "ann@example.com").await;
    app.advance(0).await;
    assert_diagnosis(&app.command(&["doctor"]).await, &[], &["a job has been waiting"]);
    app.advance(20 * MINUTE).await;
    assert_diagnosis(&app.command(&["doctor"]).await, &["mail"], &["Sending is paused"]);

    app.proxy().stop_intercepting();
    app.advance(2 * HOUR).await;
    assert_diagnosis(&app.command(&["doctor"]).await, &[], &[]);
    assert_eq!(app.all_mails().await.len(), 1);
}

#[tokio::test]
async fn the_doctor_does_not_create_a_missing_local_stack() {
    let folder = tempfile::TempDir::new().unwrap();

    let complaint = Output::of(mailproof().arg("doctor").current_dir(&folder)).await.failure();

    assert_says(&complaint, "there is no local stack in .mailproof");
    let complaint = Output::of(mailproof().args(["doctor", "--data"]).arg(folder.path())).await.failure();
    assert_says(&complaint, "there is no local stack in");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

#[tokio::test]
async fn the_doctor_names_a_slowed_source_until_it_is_released() {
    let (app, _) = with_held_mail("both").await;
    app.advance(20 * MINUTE).await;

    let parts = [&*format!("{SOURCE} is slowed until"), " bounced, 0 reported as spam", "release it in the console"];
    assert_diagnosis(&app.command(&["doctor"]).await, &["brake"], &parts);

    app.admin("DELETE", &format!("/api/SlowedSources?source={SOURCE}"), Value::Null).await.expect(200);
    app.advance(MINUTE).await;
    assert_diagnosis(&app.command(&["doctor"]).await, &[], &["no source of mail is slowed"]);
}
