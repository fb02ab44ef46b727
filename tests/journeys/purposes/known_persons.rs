//! Somebody whom the app already knows must be able to get in.

use super::steps::*;
use crate::delivery::steps::SentMail;

#[tokio::test]
async fn a_throwaway_domain_stops_only_the_other_purposes() {
    let (app, server) = start().await;
    let email = "ann@mailinator.com";
    for purpose in OTHER_PURPOSES {
        assert!(server.create(body(email, purpose, json!({}))).await.expect(400)["errors"]["email"].is_string());
    }
    for purpose in KNOWN_PERSON {
        ask(&server, email, purpose).await;
    }
    assert_eq!(app.mails(email).await.len(), 3);
}

#[tokio::test]
async fn a_likely_typo_is_mailed_and_a_known_persons_page_suggests_nothing() {
    let (app, server) = start().await;
    for purpose in every_purpose() {
        let page = waiting_page(&app, &ask(&server, "ann@gmail.con", purpose).await).await.expect(200);
        assert_eq!(page.text.contains("ann@gmail.com"), OTHER_PURPOSES.contains(&purpose), "{purpose}");
    }
    assert_eq!(app.mails("ann@gmail.con").await.len(), 7);
}

#[tokio::test]
async fn an_old_complaint_stops_only_the_other_purposes() {
    let (app, server) = start_with(TestApp::setup().proxied()).await;
    ask(&server, ANN, "subscribe").await;
    SentMail::newest(&app).await.draws_complaint(&app, "abuse").await;
    for purpose in OTHER_PURPOSES {
        problem(server.create(body(ANN, purpose, json!({}))).await, 400, "email_suppressed");
    }
    for purpose in KNOWN_PERSON {
        ask(&server, ANN, purpose).await;
    }
    assert_eq!(app.mails(ANN).await.len(), 1 + 3);
}

#[tokio::test]
async fn a_known_persons_bounce_is_told_to_the_app_and_not_to_the_browser() {
    let (app, server) = start_with(TestApp::setup().proxied()).await;
    let sign_up = ask(&server, ANN, "sign_up").await;
    SentMail::newest(&app).await.bounces(&app, "Permanent").await;
    assert_eq!(page_state(&app, &sign_up).await["undelivered"], true);

    for purpose in KNOWN_PERSON {
        let verification = ask(&server, ANN, purpose).await;
        assert_eq!(app.mails(ANN).await.len(), 1);
        assert_eq!(server.fetch(&verification).await["mail"]["status"], "failed");
        assert_eq!(page_state(&app, &verification).await["undelivered"], false);
    }
}

#[tokio::test]
async fn only_a_known_persons_verification_is_held_to_an_hour() {
    let (_app, server) = start().await;
    for purpose in every_purpose() {
        server.create(body(ANN, purpose, json!({"expires_in": HOUR}))).await.expect(201);
        let longer = server.create(body(ANN, purpose, json!({"expires_in": HOUR + 1}))).await;
        let refusal = KNOWN_PERSON.contains(&purpose).then_some("Must be from 60 to 3600");
        assert_eq!(longer["errors"]["expires_in"].as_str(), refusal, "{longer:?}");
    }
}

#[tokio::test]
async fn a_known_persons_mail_overtakes_a_backlog_of_sign_ups() {
    let (app, server) = start_with(TestApp::setup().set("MAILPROOF_SEND_RATE", 2)).await;
    // At this rate they are a minute's work.
    let crowd: Vec<_> = (0..120).map(|index| format!("user{index}@example.com")).collect();
    for emails in crowd.chunks(20) {
        join_all(emails.iter().map(|email| server.start(email, json!({"purpose": "sign_up"})))).await;
    }
    for purpose in KNOWN_PERSON {
        ask(&server, ANN, purpose).await;
    }
    app.wait_for_mail(ANN, 3).await;
    let sent = app.get("/_dev/mail").await.as_array().unwrap().len();
    assert!(sent < 90, "{sent} mails went first");
}
