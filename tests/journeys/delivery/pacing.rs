//! The sending rate and the daily cap.

use std::time::{Duration, Instant};

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn a_backlog_leaves_no_faster_than_the_sending_rate() {
    let app = TestApp::setup().proxied().set("MAILPROOF_SEND_RATE", 2).start().await;
    take_ses_down(&app);
    for index in 0..5 {
        mail_new_customer(&app, &format!("ann{index}@example.com")).await;
    }
    ses_calls(&app).await;
    app.proxy().stop_intercepting();

    let start = Instant::now();
    app.advance(10 * MINUTE).await;

    let sent: Vec<Duration> = ses_calls(&app).await.iter().map(|call| call.started - start).collect();
    assert_eq!((sent.len(), app.all_mails().await.len()), (5, 5));
    assert!(sent.iter().zip(0..).all(|(at, before)| *at >= Duration::from_millis(495) * before), "{sent:?}");
}

#[tokio::test]
async fn mail_is_held_while_other_instances_have_taken_the_coming_slots() {
    let app = TestApp::start().await;
    mail_new_customer(&app, ANN).await;
    app.advance(0).await;
    let mut quota = app.raw_dump().await.into_iter().find(|item| item["kind"]["S"] == "quota").unwrap();
    let in_ten_minutes = (app.clock().await.now().seconds() + 10 * MINUTE) * 1_000_000;
    quota["next_slot"] = json!({"N": in_ten_minutes.to_string()});
    app.dynamodb("PutItem", json!({"Item": quota})).await.expect(200);

    mail_new_customer(&app, BOB).await;
    expect_fate(&app, BOB, Fate::Retried, "Held: the sending rate").await;
    assert!(app.mails(BOB).await.is_empty());
    app.advance(11 * MINUTE).await;
    assert_eq!(app.mails(BOB).await.len(), 1);
}

#[tokio::test]
async fn past_the_daily_cap_mail_is_held_for_the_next_day_or_the_request_gets_a_429() {
    let app = TestApp::setup().set("MAILPROOF_DAILY_CAP", 2).start().await;
    let (cy, dan, eve) = ("cy@example.com", "dan@example.com", "eve@example.com");
    app.advance_past_midnight(HOUR).await;
    for email in [ANN, BOB] {
        mail_new_customer(&app, email).await;
    }
    assert_eq!(app.all_mails().await.len(), 2);

    // Midnight is 23 hours away, and a link must arrive with at least 12 of its 24 hours left.
    let refused = app.register("cyril", cy).await.expect(429);
    let wait = refused.retry_after();
    assert!((10 * HOUR..=11 * HOUR).contains(&wait), "{wait}");
    app.resend(ANN).await.expect(429);
    app.admin("POST", "/api/Customers/resendEmailVerification", json!({"email": ANN})).await.expect(429);
    assert_eq!(app.resend_by_form(ANN, &[]).await["code"], 510);
    assert_eq!((app.items("account").await.len(), app.items("mail").await.len()), (2, 2));

    app.advance(wait).await;
    app.post("/api/v1/users", json!({"email": eve, "password": PASSWORD})).await.expect(429);
    Onboarding::attempt(&app, "default", eve).await.2.expect(429);
    for (username, email) in [("cyril", cy), ("daniel", dan)] {
        app.unverified(username, email).await;
        expect_fate(&app, email, Fate::Retried, "Held: the daily sending cap").await;
    }
    // Those two have used up tomorrow's cap.
    app.register("evelyn", eve).await.expect(429);
    app.advance(11 * HOUR).await;
    assert_eq!(app.all_mails().await.len(), 2);

    app.advance(HOUR).await;
    assert_eq!(app.all_mails().await.len(), 4);
    app.press(app.last_mail(cy).await.link()).await.expect(200);
}
