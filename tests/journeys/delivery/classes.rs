//! No class of mail can delay another or use up its share of the daily cap.

use std::time::{Duration, Instant};

use mailproof_tests::*;

use super::steps::*;
use crate::codes::steps::Team;
use crate::ownership::steps::{forgot, recover};

fn people(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{prefix}{index}@example.com")).collect()
}

async fn invite(app: &TestApp, team: &Team, emails: &[String]) -> Reply {
    team.invite_as(app, &team.owner, &emails.iter().map(String::as_str).collect::<Vec<_>>()).await
}

/// At one in the morning, so that nothing can wait for the next day.
async fn with_cap(cap: u32) -> TestApp {
    let app = TestApp::setup().set("MAILPROOF_DAILY_CAP", cap).start().await;
    app.advance_past_midnight(HOUR).await;
    app
}

/// How many verification mails the public routes get before a 429.
async fn use_up_the_public_share(app: &TestApp) -> usize {
    for (sent, email) in people("crowd", 30).iter().enumerate() {
        add_customer(app, email).await;
        if app.resend(email).await.status == 429 {
            return sent;
        }
        app.advance(0).await;
    }
    panic!("the cap refused nobody")
}

#[tokio::test]
async fn invitations_beyond_their_daily_share_wait_until_the_cap_has_room() {
    let app = with_cap(25).await;
    let team = Team::found(&app, ANN).await;
    invite(&app, &team, &people("guest", 20)).await.expect(201);
    assert_eq!(app.all_mails().await.len(), 1 + 6);
    invite(&app, &team, &people("late", 1)).await.expect(429);
    assert_eq!(app.items("quota").await[0]["days"].as_array().unwrap().len(), 1, "a later day is booked");
    app.verified("bob", BOB).await;
    recover(&app, BOB).await;

    let app = TestApp::setup().set("MAILPROOF_DAILY_CAP", 200).start_in(app.stop()).await.unwrap();
    app.advance(2 * MINUTE).await;
    for guest in people("guest", 20) {
        assert_eq!(app.mails(&guest).await.len(), 1, "{guest}");
    }
}

#[tokio::test]
async fn the_public_routes_cannot_use_what_is_kept_for_recovery_and_for_keys() {
    let app = with_cap(20).await;
    let server = app.server("default").await;
    app.advance(MINUTE).await;
    assert_eq!(use_up_the_public_share(&app).await, 20 - 2 - 6);

    for email in people("keyed", 6) {
        server.start(&email, json!({})).await;
        assert_eq!(app.mails(&email).await.len(), 1);
    }
    server.create(json!({"email": "seventh@example.com"})).await.expect(429);
    for email in people("crowd", 2) {
        recover(&app, &email).await;
    }
    forgot(&app, "crowd2@example.com").await.expect(429);
    assert_eq!(app.all_mails().await.len(), 20);
}

#[tokio::test]
async fn a_verification_mail_overtakes_a_backlog_of_invitations_within_seconds() {
    let app = TestApp::setup().proxied().set("MAILPROOF_SEND_RATE", 2).start().await;
    let team = Team::found(&app, ANN).await;
    // At this rate they are a minute's work.
    for list in people("guest", 120).chunks(20) {
        invite(&app, &team, list).await.expect(201);
    }
    add_customer(&app, BOB).await;
    app.resend(BOB).await.expect(200);
    let asked = Instant::now();

    let is_bobs = |call: &AwsCall| call.body["Destination"]["ToAddresses"][0] == BOB;
    let sent = eventually("the mail", || async { app.proxy().take_calls().into_iter().find(is_bobs) }).await;
    assert!(sent.started < asked + Duration::from_secs(15), "{:?}", sent.started - asked);
    let waiting = app.raw_dump().await.into_iter().filter(|item| item["due_shard"]["S"] == "bulk-mail#0");
    assert!(waiting.count() > 50);
}

#[tokio::test]
async fn invitations_count_for_the_ip_over_all_its_organizations_but_not_for_an_admin() {
    let app = TestApp::setup().set("MAILPROOF_INVITATIONS_PER_IP_DAY", 5).start().await;
    let (first, second) = (Team::found(&app, ANN).await, Team::found(&app, BOB).await);
    invite(&app, &first, &people("first", 3)).await.expect(201);
    invite(&app, &second, &people("second", 3)).await.expect(429);
    invite(&app, &second, &people("second", 2)).await.expect(201);
    second.invite_as(&app, &app.admin_token().await, &["third@example.com"]).await.expect(201);
}

#[tokio::test]
async fn mail_for_a_deleted_organization_or_a_canceled_verification_is_not_sent() {
    let app = TestApp::setup().proxied().start().await;
    let (team, server) = (Team::found(&app, ANN).await, app.server("default").await);
    app.advance(0).await;
    take_ses_down(&app);
    invite(&app, &team, &people("guest", 1)).await.expect(201);
    let canceled = server.start("canceled@example.com", json!({})).await;
    server.start(BOB, json!({})).await;
    app.advance(0).await;
    server.act(&canceled, "cancel").await.expect(200);
    app.call("DELETE", &team.path, &team.owner, Value::Null).await.expect(204);

    app.proxy().stop_intercepting();
    app.advance(2 * MINUTE).await;
    assert_eq!((app.all_mails().await.len(), app.mails(BOB).await.len()), (2, 1));
}

#[tokio::test]
async fn a_complaint_stops_every_mail_but_recovery_and_a_bounce_stops_that_too() {
    let app = TestApp::setup().proxied().start().await;
    mail_new_customer(&app, ANN).await;
    SentMail::newest(&app).await.draws_complaint(&app, "abuse").await;
    assert_ne!(app.resend(ANN).await.status, 200);
    recover(&app, ANN).await;
    assert_eq!(app.mails(ANN).await.len(), 2);

    let reset = SentMail::newest(&app).await;
    reset.bounces(&app, "Permanent").await;
    reset.draws_complaint(&app, "abuse").await;
    forgot(&app, ANN).await.expect(200);
    assert_eq!(app.mails(ANN).await.len(), 2);
}
