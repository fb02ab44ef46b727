//! A mail's secret works for as long as the mail says.

use super::*;

#[tokio::test]
async fn after_five_wrong_codes_no_code_is_mailed_and_the_refusal_says_to_start_again() {
    let app = start().await;
    let (pending, onboarding) = (Pending::start(&app, ANN).await, Onboarding::start(&app, "default", BOB).await);
    for _ in 0..5 {
        app.send_code(&pending.token, WRONG_CODE).await.expect(400);
        onboarding.guess(&app, WRONG_CODE).await.expect(403);
    }
    // More often than one IP address may resend.
    for _ in 0..3 {
        let resent = [refused(&app, 429, pending.resend(&app)).await, refused(&app, 429, onboarding.send(&app)).await];
        for reply in resent.into_iter().chain([pending.finish(&app).await, onboarding.finish(&app).await]) {
            assert!(reply.text.contains("Start again") && reply.header("retry-after").is_none(), "{reply:?}");
        }
    }
    let again = Pending::start(&app, ANN).await;
    again.resend(&app).await.expect(201);
    again.finish(&app).await.expect(201);
}

#[tokio::test]
async fn the_cleanup_waits_for_a_link_that_was_mailed_on_the_last_day() {
    let app = start().await;
    app.unverified("ann", ANN).await;
    app.unverified("bob", BOB).await;
    app.advance(30 * DAY - 10 * MINUTE).await;
    app.resend(ANN).await.expect(200);
    app.resend(BOB).await.expect(200);
    app.admin("DELETE", "/api/Limits?email=ann@example.com", Value::Null).await.expect(204);
    app.advance(23 * HOUR).await;
    assert_eq!(app.cleanup().await["purged"], 0);
    app.press(app.last_mail(ANN).await.link()).await.expect(200);
    app.advance(HOUR).await;
    assert_eq!(app.cleanup().await["purged"], 1);
}

#[tokio::test]
async fn a_code_mailed_just_before_its_token_expires_states_the_time_that_is_left() {
    let app = TestApp::setup().proxied().start().await;
    let onboarding = Onboarding::start(&app, "default", BOB).await;
    app.advance(55 * MINUTE + 30).await;
    onboarding.send(&app).await.expect(200);
    assert!(app.last_mail(BOB).await.text.contains("expires in 4 minutes"));
}

#[tokio::test]
async fn a_late_mail_states_the_time_that_is_left() {
    let app = TestApp::setup().proxied().start().await;
    let server = app.server("default").await;
    app.proxy()
        .answer_instead(|call| (call.service == "ses").then(|| AwsReply::error(500, "InternalFailure", "injected")));
    server.start(ANN, json!({})).await;
    app.advance(0).await;
    app.proxy().stop_intercepting();
    app.advance(150 * MINUTE).await;
    let late = app.last_mail(ANN).await;
    assert!(late.text.contains("expires in 21 hours") && !late.text.contains("code"), "{late:?}");
}
