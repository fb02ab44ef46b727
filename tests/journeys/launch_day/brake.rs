//! The brake, tried with the mailbox simulator's addresses.

use mailproof_mailer::Mailer;
use mailproof_shared::lambda::{Environment, Function};
use mailproof_shared::operations::delivery::brake::release;
use mailproof_shared::transaction::Caller;

use super::steps::*;
use crate::codes::steps::{Team, without_effect};
use crate::ownership::steps::{forgot, hiding};

async fn register_in(app: &TestApp, id: &str, email: &str) -> Reply {
    let mut body = registration(&email.split('@').next().unwrap().replace('+', "_"), email);
    body["app"] = json!(id);
    app.post("/api/v1/auth/register", body).await
}

async fn slow_public_sign_ups(app: &TestApp) {
    bounce_until_slowed(app, "public/default", async |email| register_in(app, "default", email).await).await;
}

/// How many of four requests, for people from `first` on, are accepted. A slowed source gets two.
async fn accepted_of_four(first: usize, ask: impl AsyncFn(&str) -> Reply) -> usize {
    for accepted in 0..4 {
        let reply = ask(&person(first + accepted)).await;
        if reply.status >= 300 {
            reply.expect(429);
            return accepted;
        }
    }
    4
}

async fn sign_ups_of_four(server: &Server, first: usize) -> usize {
    accepted_of_four(first, async |email| ask_for(server, email, "sign_up").await).await
}

/// Ann's mail is still queued when its source is slowed. Gives her verification.
async fn with_held_mail(app: &TestApp, server: &Server) -> Reply {
    app.proxy().answer_instead(|call| (recipient(call) == ANN).then(outage));
    let verification = ask_for(server, ANN, "sign_up").await.expect(201);
    slow_sign_ups(app, server).await;
    app.proxy().stop_intercepting();
    app.advance(10 * MINUTE).await;
    assert!(app.mails(ANN).await.is_empty());
    let verification = server.fetch(&verification).await;
    assert!(verification.string("/mail/reason").starts_with("Held: too much mail of its source"), "{verification:?}");
    verification
}

#[tokio::test]
async fn bounces_slow_one_apps_public_sign_ups_and_nothing_else() {
    let (app, server) = start(TestApp::setup().apps("[[app]]\nid = \"shop\"")).await;

    bounce_until_slowed(&app, "public/shop", async |email| register_in(&app, "shop", email).await).await;

    assert_eq!(accepted_of_four(0, async |email| register_in(&app, "shop", email).await).await, 2);
    assert_eq!(accepted_of_four(10, async |email| register_in(&app, "default", email).await).await, 4);
    assert_eq!(sign_ups_of_four(&server, 20).await, 4);
}

#[tokio::test]
async fn bounces_slow_one_purpose_of_one_key_and_nothing_else() {
    let (app, server) = start(TestApp::setup()).await;
    let other = app.server_named("other", "default").await;

    slow_sign_ups(&app, &server).await;

    assert_eq!(sign_ups_of_four(&server, 0).await, 2);
    assert_eq!(sign_ups_of_four(&other, 10).await, 4);
    assert_eq!(accepted_of_four(20, async |email| ask_for(&server, email, "subscribe").await).await, 4);
}

#[tokio::test]
async fn bounces_slow_one_inviter_and_no_other() {
    let app = TestApp::start().await;
    let (team, other) = (Team::found(&app, ANN).await, Team::found(&app, BOB).await);
    let source = format!("invitations/{}", team.path.rsplit('/').next().unwrap());

    bounce_until_slowed(&app, &source, async |email| team.invite_as(&app, &team.owner, &[email]).await).await;

    team.invite_as(&app, &team.owner, &[&person(0), &person(1)]).await.expect(429);
    assert_eq!(accepted_of_four(0, async |email| team.invite_as(&app, &team.owner, &[email]).await).await, 2);
    assert_eq!(accepted_of_four(10, async |email| other.invite_as(&app, &other.owner, &[email]).await).await, 4);
}

#[tokio::test]
async fn recovery_mail_and_mail_to_a_verified_account_pass_the_brake() {
    let (app, server) = start(TestApp::setup().set("MAILPROOF_CODE_LOGIN", "existing")).await;
    app.create_customer(ANN, true).await.expect(201);
    app.create_customer(BOB, false).await.expect(201);
    slow_public_sign_ups(&app).await;
    assert_eq!(accepted_of_four(0, async |email| register_in(&app, "default", email).await).await, 2);

    app.resend(BOB).await.expect(429);
    forgot(&app, BOB).await.expect(200);
    app.ask_for_login_code(ANN).await;
    for number in 100..115 {
        ask_for(&server, &bouncing(number), "reset_password").await.expect(201);
    }

    assert_eq!((app.mails(ANN).await.len(), app.mails(BOB).await.len()), (1, 1));
    assert_eq!(slowed(&*engine(&app).await).await, ["public/default"]);
}

#[tokio::test]
async fn the_trickle_does_not_show_whether_a_sign_in_code_went_to_a_hidden_account() {
    let app = hiding().set("MAILPROOF_CODE_LOGIN", "existing").start().await;
    app.create_customer(ANN, true).await.expect(201);
    slow_public_sign_ups(&app).await;

    for (email, mails) in [(BOB, 0), (ANN, 3)] {
        for _ in 0..3 {
            app.ask_for_login_code(email).await;
        }
        register_in(&app, "default", &person(0)).await.expect(429);
        assert_eq!(app.mails(email).await.len(), mails);
        app.advance(7 * MINUTE).await;
    }
}

#[tokio::test]
async fn a_slowed_source_sends_a_trickle_and_its_retry_after_is_true() {
    let (app, server) = start(TestApp::setup()).await;
    slow_sign_ups(&app, &server).await;
    assert_eq!(sign_ups_of_four(&server, 0).await, 2);

    let refusal = refused_by("brake", without_effect(&app, ask_for(&server, ANN, "sign_up")).await);

    assert_eq!(recipients(&app).len(), 2);
    app.advance(refusal.retry_after() - 20).await;
    refused_by("brake", ask_for(&server, ANN, "sign_up").await);
    app.advance(20).await;
    ask_for(&server, ANN, "sign_up").await.expect(201);
    assert_eq!(app.mails(ANN).await.len(), 1);
}

#[tokio::test]
async fn a_source_frees_itself_within_two_hours_and_its_held_mail_leaves() {
    let (app, server) = start(TestApp::setup()).await;
    with_held_mail(&app, &server).await;

    app.advance(110 * MINUTE).await;

    assert_eq!(app.mails(ANN).await.len(), 1);
    assert_eq!(sign_ups_of_four(&server, 0).await, 4);
}

#[tokio::test]
async fn a_release_frees_the_source_and_its_held_mail() {
    let (app, server) = start(TestApp::setup()).await;
    with_held_mail(&app, &server).await;
    let engine = engine(&app).await;

    assert!(release(&engine, &Caller::default(), SIGN_UPS).await.unwrap());

    assert_eq!(app.mails(ANN).await.len(), 1);
    assert_eq!(sign_ups_of_four(&server, 0).await, 4);
    assert!(!release(&engine, &Caller::default(), SIGN_UPS).await.unwrap());
}

#[tokio::test]
async fn held_mail_keeps_its_turn_when_another_source_is_released() {
    let (app, server) = start(TestApp::setup()).await;
    let held = with_held_mail(&app, &server).await;
    let other = app.server_named("other", "default").await;
    for number in 200..220 {
        ask_for(&other, &bouncing(number), "sign_up").await;
        app.advance(0).await;
    }

    assert!(release(&*engine(&app).await, &Caller::default(), "key/other/sign_up").await.unwrap());
    app.advance(MINUTE).await;

    assert_eq!(server.fetch(&held).await.string("/mail/delayed_until"), held.string("/mail/delayed_until"));
}

/// Slows the source while mail to five people is queued, each with these `fields`.
async fn hold_five(app: &TestApp, server: &Server, fields: impl Fn(usize) -> Value) {
    app.proxy().answer_instead(|call| recipient(call).starts_with("person").then(outage));
    for number in 0..5 {
        server.start(&person(number), fields(number)).await;
    }
    slow_sign_ups(app, server).await;
    app.advance(2 * MINUTE).await;
}

fn people_reached(app: &TestApp) -> usize {
    recipients(app).iter().filter(|to| to.starts_with("person")).count()
}

#[tokio::test]
async fn held_mail_that_fails_at_its_turn_is_retried_without_waiting_for_another() {
    let (app, server) = start(TestApp::setup()).await;
    hold_five(&app, &server, |_| json!({"purpose": "sign_up"})).await;
    // The brake lasts 75 minutes, and the turns come every three minutes after that.
    app.advance(77 * MINUTE).await;
    app.proxy().stop_intercepting();

    app.advance(3 * MINUTE).await;

    assert_eq!(people_reached(&app), 2);
}

#[tokio::test]
async fn held_mail_that_expires_before_its_turn_holds_up_no_other() {
    let (app, server) = start(TestApp::setup()).await;
    let life = |number| if number == 4 { DAY } else { 10 * MINUTE };
    hold_five(&app, &server, |number| json!({"purpose": "sign_up", "expires_in": life(number)})).await;
    app.proxy().stop_intercepting();

    app.advance(77 * MINUTE).await;

    assert_eq!(people_reached(&app), 1);
}

#[tokio::test]
async fn a_person_whose_mail_the_brake_holds_can_have_another_through_the_trickle() {
    let (app, server) = start(TestApp::setup()).await;
    let verification = with_held_mail(&app, &server).await;

    server.act(&verification, "resend").await.expect(200);

    server.check(&verification, app.last_mail(ANN).await.code()).await.expect(200);
}

#[tokio::test]
async fn turning_the_brake_off_frees_held_mail_and_slows_nobody() {
    let (app, server) = start(TestApp::setup()).await;
    with_held_mail(&app, &server).await;

    let app = TestApp::setup().set("MAILPROOF_BRAKE", false).start_in(app.stop()).await.unwrap();

    let server = Server::with(&app, server.credentials);
    assert_eq!(app.mails(ANN).await.len(), 1);
    for number in 100..120 {
        ask_for(&server, &bouncing(number), "sign_up").await.expect(201);
    }
    app.advance(1).await;
    assert_eq!(sign_ups_of_four(&server, 0).await, 4);
}

#[tokio::test]
async fn a_stack_that_is_not_local_counts_real_bounces_and_not_the_simulators() {
    let (app, server) = start(TestApp::setup()).await;
    // The local stack's own SES would report to its own mailer.
    app.proxy().answer_instead(|call| (call.service == "ses").then(|| AwsReply::Json(200, json!({"MessageId": "1"}))));
    let Environment { mut vars, config, engine, .. } = app.stack.environment("mailer").await.unwrap();
    vars.set("MAILPROOF_LOCAL_ENDPOINT", "");
    vars.set("MAILPROOF_PUBLIC_URL", "https://id.example.com");
    vars.set("MAILPROOF_CHECK_DOMAINS", "false");
    let deployed = Environment::new(vars, config, engine.clock.clone()).await.unwrap();
    let mailer = Mailer::start(deployed).await.unwrap();

    for (address, expected) in [(bouncing as fn(usize) -> String, vec![]), (person, vec![SIGN_UPS])] {
        for number in 0..20 {
            ask_for(&server, &address(number), "sign_up").await.expect(201);
        }
        app.advance(0).await;
        for call in app.proxy().take_calls().iter().filter(|call| call.service == "ses") {
            let (to, tag) = (recipient(call), &call.body["EmailTags"][0]);
            let mail = json!({"destination": [to], "tags": {tag["Name"].as_str().unwrap(): [tag["Value"]]}});
            let bounce = json!({"bounceType": "Permanent", "bouncedRecipients": [{"emailAddress": to}]});
            let event = json!({"source": "aws.ses", "detail": {"eventType": "Bounce", "bounce": bounce, "mail": mail}});
            let deadline = tokio::time::Instant::now() + Duration::from_secs(MINUTE);
            assert_eq!(Box::pin(mailer.invoke(event, deadline)).await.unwrap()["recipients"], 1);
        }
        assert_eq!(slowed(&engine).await, expected);
    }
}
