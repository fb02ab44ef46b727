//! A request is accepted only if its mail can leave with half of its secret's life.

use std::collections::BTreeMap;

use super::steps::*;
use crate::codes::steps::{Team, error_of, post_user, without_effect};
use crate::delivery::steps::{add_customer, take_ses_down};
use crate::ownership::steps::{forgot, hiding};

const HALF_A_CODES_LIFE: Duration = Duration::from_secs(30);

/// Asks for codes until one is refused. Gives the time of each accepted request, and the refusal.
async fn ask_until_refused(server: &Server) -> (BTreeMap<String, Instant>, Reply) {
    let mut accepted = BTreeMap::new();
    for email in (0..200).map(person) {
        let (asked, reply) = (Instant::now(), ask_for_code(server, &email).await);
        if reply.status != 201 {
            return (accepted, refused_by("send_rate", reply));
        }
        accepted.insert(email, asked);
    }
    panic!("nobody was refused")
}

async fn expect_sent_in_time(app: &TestApp, accepted: &BTreeMap<String, Instant>) {
    for email in accepted.keys() {
        app.wait_for_mail(email, 1).await;
    }
    let sent: BTreeMap<_, _> = take_sendings(app).into_iter().collect();
    let longest = accepted.iter().map(|(email, asked)| sent[email] - *asked).max().unwrap();
    assert!(longest <= HALF_A_CODES_LIFE, "a mail waited {longest:?}");
}

/// For [`count_in_every_lane`], with a daily cap that stays out of the way.
fn large(setup: Setup) -> Setup {
    setup.set("MAILPROOF_SEND_RATE", 1000).set("MAILPROOF_DAILY_CAP", 1_000_000_000)
}

/// Writes the count of more mail than a test could queue, in `seconds` of sending. The mailer cannot put the count
/// right until the proxy stops intercepting.
async fn count_in_every_lane(app: &TestApp, seconds: u64) {
    app.proxy().answer_instead(|call| (call.key() == "BACKLOG|-").then(|| AwsReply::error(400, "Refused", "no")));
    let mut item = json!({"pk": {"S": "BACKLOG"}, "sk": {"S": "-"}, "kind": {"S": "stats"}, "v": {"N": "1"}});
    for lane in ["recovery_lane", "known_lane", "keyed_lane", "public_lane", "bulk_lane"] {
        item[lane] = json!({"N": (2 * seconds).to_string()});
    }
    app.dynamodb("PutItem", json!({"Item": item})).await.expect(200);
    app.advance(1).await;
}

async fn let_the_mailer_count(app: &TestApp) {
    app.proxy().stop_intercepting();
    app.advance(1).await;
}

#[tokio::test]
async fn accepted_codes_leave_in_time_and_a_refused_one_is_accepted_after_retry_after() {
    let (app, server) = start(at_rate(2)).await;
    let (mut accepted, refusal) = ask_until_refused(&server).await;
    assert!(accepted.len() > 20, "only {} were accepted", accepted.len());

    tokio::time::sleep(Duration::from_secs(refusal.retry_after())).await;
    let (email, asked) = (person(accepted.len()), Instant::now());
    let verification = ask_for_code(&server, &email).await.expect(201);

    assert!(recipients(&app).len() < accepted.len(), "the wait was so long that the mailer had nothing to send");
    accepted.insert(email.clone(), asked);
    expect_sent_in_time(&app, &accepted).await;
    server.check(&verification, app.wait_for_mail(&email, 1).await.code()).await.expect(200);
}

#[tokio::test]
async fn accepted_codes_leave_in_time_although_another_class_is_flooded_afterwards() {
    let (app, server) = start(at_rate(2).set("MAILPROOF_CODE_LOGIN", "open")).await;
    let (accepted, _) = ask_until_refused(&server).await;

    for number in 1000..1060 {
        app.ask_for_login_code(&person(number)).await;
    }

    expect_sent_in_time(&app, &accepted).await;
    assert!(recipients(&app).contains(&person(1005)), "the other class had no turns");
}

#[tokio::test]
async fn every_format_refuses_in_its_own_envelope_and_nothing_is_spent() {
    let setup = large(TestApp::setup().with_ip_limits()).set("MAILPROOF_CODE_LOGIN", "open");
    let (app, server) = start(setup).await;
    let (team, new) = (Team::found(&app, ANN).await, person(0));
    add_customer(&app, BOB).await;
    let registration = app.post("/v2/app-registrations", json!({"project": "default", "email": new})).await;
    let token = registration.string("/data/token");
    let validate = async || app.call("POST", "/v2/email-validations", &token, json!({"email": new})).await;
    let ask_all = async || {
        [
            server.create(json!({"email": person(1), "client_ip": "203.0.113.9"})).await,
            server.twilio("POST", "Verifications", &[("To", &person(2)), ("Channel", "email")]).reply().await,
            app.register("carol", &person(3)).await,
            app.resend(BOB).await,
            app.resend_by_form(BOB, &[]).await,
            post_user(&app, &person(4), json!({})).await,
            team.invite_as(&app, &team.owner, &[&person(5)]).await,
            app.admin("POST", "/api/Customers/resendEmailVerification", json!({"email": BOB})).await,
            app.post("/api/v1/auth/login-code", json!({"email": ANN})).await,
            forgot(&app, ANN).await,
            app.post_form("/forgot-password", &[("email", ANN)]).await,
        ]
    };
    count_in_every_lane(&app, 14 * HOUR).await;

    let replies = without_effect(&app, ask_all()).await;

    assert!(replies.iter().all(|reply| reply.retry_after() > HOUR), "{replies:#?}");
    let [verification, twilio, register, resend, form, code, invite, admin, login, reset, page] = replies;
    refused_by("send_rate", verification);
    assert_eq!(twilio.expect(429)["code"], 20429);
    for reply in [register, resend, login, reset] {
        assert_eq!((reply.status, &reply["retry_after"]), (429, &json!(reply.retry_after())), "{reply:?}");
    }
    assert_eq!((&form["stat"], &form["code"]), (&json!("error"), &json!(510)));
    assert_eq!([error_of(&code), error_of(&invite)], ["429 user/400"; 2]);
    assert_eq!(admin.expect(429)["error"]["statusCode"], 429);
    assert!(page.expect(429).text.contains("<html"));
    // An app registration does not last so long.
    assert!(without_effect(&app, validate()).await.expect(429).string("/detail").contains("Start again in"));
    count_in_every_lane(&app, 2 * MINUTE).await;
    let onboarding = validate().await.expect(429);
    assert!(onboarding["code"] == "too_many_attempts" && onboarding.retry_after() > MINUTE, "{onboarding:?}");
    count_in_every_lane(&app, 14 * HOUR).await;

    // These would use up the IP's and the addresses' budgets, if they counted.
    for _ in 0..5 {
        ask_all().await;
    }
    let_the_mailer_count(&app).await;
    validate().await.expect(200);
    let replies = ask_all().await;
    assert!(replies.iter().all(|reply| reply.status < 300 && reply.header("retry-after").is_none()), "{replies:#?}");
}

#[tokio::test]
async fn under_load_hidden_accounts_and_decoys_get_the_same_refusals() {
    let (app, server) = start(large(hiding()).set("MAILPROOF_CODE_LOGIN", "existing")).await;
    app.create_customer(ANN, true).await.expect(201);
    add_customer(&app, BOB).await;
    count_in_every_lane(&app, 14 * HOUR).await;
    let as_seen = |reply: Reply| (reply.retry_after(), reply.expect(429).text);
    let ask_all = async |email: &str, sign_in: Value| {
        let replies = [
            app.register("carol", email).await,
            post_user(&app, email, json!({})).await,
            app.resend(email).await,
            forgot(&app, email).await,
            app.post("/api/v1/auth/login-code", json!({"email": email})).await,
            server.create(sign_in).await,
        ];
        replies.map(as_seen)
    };

    let unknown = ask_all(&person(0), json!({"email": person(0), "purpose": "sign_in", "decoy": true})).await;

    for email in [ANN, BOB] {
        assert_eq!(ask_all(email, json!({"email": email, "purpose": "sign_in", "reference": "7"})).await, unknown);
    }
}

#[tokio::test]
async fn a_count_that_is_too_high_is_put_right_by_the_next_tick() {
    let (app, server) = start(large(TestApp::setup())).await;
    count_in_every_lane(&app, 14 * HOUR).await;
    refused_by("send_rate", ask_for_code(&server, ANN).await);

    let_the_mailer_count(&app).await;

    ask_for_code(&server, ANN).await.expect(201);
    app.wait_for_mail(ANN, 1).await;
}

#[tokio::test]
async fn mail_that_falls_due_again_after_an_outage_counts_as_a_backlog() {
    let (app, server) = start(TestApp::setup()).await;
    take_ses_down(&app);
    queue_links(&server, 40).await;
    app.advance(0).await;
    let app = at_rate(1).start_in(app.stop()).await.unwrap();
    let server = Server::with(&app, server.credentials);
    app.clock().await.advance(Duration::from_secs(MINUTE));

    // The stack's first tick may have come too early, and a real one follows every minute.
    tokio::select! {
        _ = async { (app.invoke("mailer", json!({})).await, std::future::pending::<()>().await) } => {}
        () = wait_for_mails(&app, 4) => {}
    }

    refused_by("send_rate", ask_for_code(&server, ANN).await);
}

#[tokio::test]
async fn mail_goes_on_when_the_backlog_and_the_brake_cannot_be_read_or_written() {
    let (app, server) = start(at_rate(3)).await;
    let is_theirs =
        |key: &Value| key["pk"]["S"].as_str().is_some_and(|pk| pk == "BACKLOG" || pk.starts_with("SOURCE#"));
    let table = app.table_name.clone();
    app.proxy().intercept(move |call, upstream| {
        let table = table.clone();
        async move {
            if is_theirs(&call.body["Key"]) || is_theirs(&call.body["Item"]) {
                return outage();
            }
            let mut reply = upstream.send(&call.body).await;
            let mut keys = call.body["RequestItems"][&table]["Keys"].as_array().into_iter().flatten();
            if let (AwsReply::Json(_, body), Some(key)) = (&mut reply, keys.find(|key| is_theirs(key))) {
                body["UnprocessedKeys"] = json!({table: {"Keys": [key]}});
            }
            reply
        }
    });

    queue_links(&server, 10).await;

    wait_for_mails(&app, 10).await;
    let keys: Vec<_> = app.proxy().take_calls().iter().map(AwsCall::key).collect();
    assert!(["BACKLOG|-", "SOURCE#key/default/none|-"].iter().all(|key| keys.contains(&(*key).to_owned())));
    assert!(!app.raw_dump().await.iter().any(is_theirs));
}

#[tokio::test]
async fn counting_a_mail_in_the_backlog_adds_no_round_trip_to_its_request() {
    // At this rate every mail is counted.
    let (app, server) = start(at_rate(3)).await;
    server.start(BOB, json!({})).await;
    app.proxy().intercept(|call, upstream| async move {
        tokio::time::sleep(Duration::from_millis(300)).await;
        upstream.send(&call.body).await
    });
    app.proxy().take_calls();

    server.start(ANN, json!({"client_ip": "203.0.113.9"})).await;

    let mut calls = app.proxy().take_calls();
    // The apps are read again beside a request's own work.
    calls.retain(|call| call.function == "register" && !call.body.to_string().contains("\"APPS\""));
    assert!(calls.iter().any(|call| call.key() == "BACKLOG|-"));
    assert_eq!(round_trips(&calls), 2, "{calls:#?}");
}

#[tokio::test]
async fn a_resend_queues_no_second_copy_of_a_mail_that_the_daily_cap_delays() {
    let (app, server) = start(TestApp::setup().set("MAILPROOF_DAILY_CAP", 1)).await;
    app.advance_past_midnight(13 * HOUR).await;
    server.start(BOB, json!({})).await;
    app.advance(0).await;
    let verification = server.start(ANN, json!({})).await;
    app.advance(5 * MINUTE).await;

    let resent = app.expect_no_change(server.act(&verification, "resend")).await.expect(200);

    assert!(resent.string("/mail/delayed_until").ends_with("T00:00:00.000Z"), "{resent:?}");
    app.advance(11 * HOUR).await;
    assert_eq!(app.mails(ANN).await.len(), 1);
}

#[tokio::test]
async fn a_resend_queues_no_second_copy_of_a_mail_that_a_backlog_delays() {
    let (app, server) = start(at_rate(1)).await;
    let _mailer = app.proxy().hold(|call| call.function == "mailer");
    queue_links(&server, 30).await;
    let verification = server.start(ANN, json!({})).await;
    let before = app.raw_dump().await;

    let resent = server.act(&verification, "resend").await.expect(200);

    assert_eq!(resent.string("/mail/delayed_until"), verification.string("/mail/delayed_until"));
    assert_eq!(app.raw_dump().await, before);
}
