//! Mail that is of no use any more by the time that it can leave.

use mailproof_tests::*;

use super::steps::*;
use crate::ownership::steps::{change, forgot, reset, reset_token};

async fn start() -> TestApp {
    TestApp::setup().proxied().set("MAILPROOF_CODE_LOGIN", "existing").start().await
}

/// Once SES is back, gives the mail that leaves and the reasons of all that has been dropped.
async fn after_the_outage(app: &TestApp) -> (Vec<Mail>, Vec<String>) {
    let before = app.all_mails().await.len();
    app.proxy().stop_intercepting();
    app.advance(2 * MINUTE).await;
    let reasons = app.items("mail").await.into_iter().filter_map(|job| {
        job["delivery"]["reason"].as_str().and_then(|reason| reason.strip_prefix("Not sent: ")).map(str::to_owned)
    });
    (app.all_mails().await.split_off(before), reasons.collect())
}

async fn expect_dropped(app: &TestApp, reason: &str) {
    let (sent, dropped) = after_the_outage(app).await;
    assert_eq!((sent.len(), dropped), (0, vec![reason.to_owned()]));
}

#[tokio::test]
async fn the_waiting_mail_of_a_verification_that_is_verified_or_has_failed_is_dropped() {
    for fails in [false, true] {
        let app = start().await;
        let server = app.server("default").await;
        let verification = server.start(ANN, json!({"method": "code"})).await;
        let code = app.last_mail(ANN).await.code();
        take_ses_down(&app);
        server.act(&verification, "resend").await.expect(200);
        app.advance(0).await;
        for guess in if fails { vec![WRONG_CODE; 5] } else { vec![&*code] } {
            server.check(&verification, guess).await;
        }
        assert_eq!(server.fetch(&verification).await["status"], if fails { "failed" } else { "verified" });

        expect_dropped(&app, "the verification has ended").await;
    }
}

#[tokio::test]
async fn the_waiting_link_of_an_account_that_has_been_verified_is_dropped() {
    let app = start().await;
    take_ses_down(&app);
    let id = mail_new_customer(&app, ANN).await;
    app.set_verified(&id, true).await.expect(200);
    expect_dropped(&app, "its link no longer works").await;
}

#[tokio::test]
async fn of_two_waiting_changes_of_address_only_the_later_is_mailed() {
    let app = start().await;
    app.verified("ann", ANN).await;
    take_ses_down(&app);
    for new in ["typo@example.com", BOB] {
        assert!(change(&app, ANN, PASSWORD, new).await.status < 300);
    }
    let (sent, dropped) = after_the_outage(&app).await;
    assert_eq!((sent.len(), &*sent[0].to, &dropped[..]), (1, BOB, &["its link no longer works".to_owned()][..]));
}

#[tokio::test]
async fn a_new_password_drops_the_waiting_reset_link_and_sign_in_code() {
    let app = start().await;
    app.verified("ann", ANN).await;
    let token = reset_token(&app, ANN).await;
    take_ses_down(&app);
    forgot(&app, ANN).await.expect(200);
    app.ask_for_login_code(ANN).await;
    reset(&app, &token, "Another-Pass-456!").await.expect(200);

    let (sent, dropped) = after_the_outage(&app).await;
    assert!(sent.is_empty());
    assert_eq!(dropped, ["its link no longer works", "its code no longer works"]);
}

#[tokio::test]
async fn the_waiting_code_of_a_completed_sign_up_is_dropped() {
    let app = start().await;
    let token = app.sign_up(ANN).await;
    let code = app.last_mail(ANN).await.code();
    take_ses_down(&app);
    app.request("POST", "/api/v1/users/email-verification-code").bearer_auth(&token).reply().await.expect(201);
    app.send_code(&token, code).await.expect(201);
    expect_dropped(&app, "its code no longer works").await;
}

#[tokio::test]
async fn the_waiting_code_of_a_completed_registration_is_dropped() {
    let app = start().await;
    let onboarding = Onboarding::start(&app, "default", ANN).await;
    app.advance(0).await;
    take_ses_down(&app);
    onboarding.send(&app).await.expect(200);
    onboarding.finish(&app).await.expect(200);
    expect_dropped(&app, "its code no longer works").await;
}

#[tokio::test]
async fn of_the_resends_that_piled_up_one_copy_goes() {
    let app = start().await;
    take_ses_down(&app);
    add_customer(&app, ANN).await;
    for _ in 0..5 {
        app.resend(ANN).await.expect(200);
    }
    let (sent, dropped) = after_the_outage(&app).await;
    assert_eq!((sent.len(), dropped), (1, vec!["a newer mail takes its place".to_owned(); 4]));
    expect_fate(&app, ANN, Fate::Sent, "").await;
    app.press(sent[0].link()).await.expect(200);
}

#[tokio::test]
async fn a_strangers_request_takes_the_place_of_no_waiting_sign_in_code_or_reset_link() {
    let app = start().await;
    app.verified("ann", ANN).await;
    take_ses_down(&app);
    for _ in 0..2 {
        app.ask_for_login_code(ANN).await;
        forgot(&app, ANN).await.expect(200);
    }
    let (sent, dropped) = after_the_outage(&app).await;
    assert_eq!((sent.len(), dropped.len()), (4, 0));
}

#[tokio::test]
async fn a_mail_that_has_not_waited_costs_no_read_of_its_link_or_of_newer_mail() {
    let app = start().await;
    add_customer(&app, ANN).await;
    app.advance(0).await;
    app.proxy().take_calls();
    app.resend(ANN).await.expect(200);
    app.advance(0).await;
    let calls = app.proxy().take_calls().into_iter().filter(|call| call.function == "mailer");
    let reads = calls.filter(|call| matches!(&*call.operation, "GetItem" | "Query")).map(|call| call.body.to_string());
    let reads: String = reads.collect();
    assert!(reads.contains("ADDRESS#") && !reads.contains("LINK#") && !reads.contains("ACCOUNT#"), "{reads}");
}

#[tokio::test]
async fn a_late_mail_with_a_link_has_a_code_that_works_or_none() {
    for (late, has_code) in [(8 * MINUTE, true), (9 * MINUTE + 30, false), (HOUR, false)] {
        let app = start().await;
        let server = app.server("default").await;
        take_ses_down(&app);
        let verification = server.start(ANN, json!({"method": "both"})).await;
        app.advance(0).await;
        app.proxy().stop_intercepting();
        app.advance(late).await;

        let mail = app.last_mail(ANN).await;
        let is_code = |word: &str| word.len() == 6 && word.bytes().all(|byte| byte.is_ascii_digit());
        assert_eq!(format!("{} {}", mail.subject, mail.text).split_whitespace().any(is_code), has_code, "{late}");
        if has_code {
            app.advance(MINUTE).await;
            server.check(&verification, mail.code()).await.expect(200);
        } else {
            app.post_form("/v1/verify-email", &[("token", &mail.token())]).await.expect(200);
        }
    }
}
