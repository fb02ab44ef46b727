//! `MAILPROOF_HIDE_ACCOUNTS`: what a stranger sees is the same whoever has the address.

use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

/// Like [`ANN`] and [`BOB`], it begins with three letters that serve as a username.
const FREE: &str = "cyd@example.com";

/// Ann is verified and Bob is not. Their sign-ups are a day old, and no longer count against their budgets.
async fn populated(setup: Setup) -> TestApp {
    let app = setup.start().await;
    app.verified("owner_ann", ANN).await;
    app.unverified("owner_bob", BOB).await;
    app.advance(DAY).await;
    app
}

/// A reply's status, header names and body, less the addresses' names and whatever is random or a time.
fn as_seen(reply: &Reply) -> String {
    fn blank(value: &mut Value) {
        let varying = ["id", "_id", "user_uuid", "token", "emailVerificationToken", "request_id", "expiresAt"];
        for (name, field) in value.as_object_mut().into_iter().flatten() {
            match name.as_str() {
                "retry_after" => *field = json!("some"),
                name if varying.contains(&name) => *field = json!(field.to_string().len()),
                _ => blank(field),
            }
        }
    }
    let mut json = reply.json.clone();
    blank(&mut json);
    let body = if json.is_null() { reply.text.clone() } else { json.to_string() };
    let headers: Vec<_> = reply.headers.keys().collect();
    let body = [ANN, BOB, FREE].iter().fold(body, |body, email| body.replace(&email[..3], "..."));
    format!("{} {headers:?} {body}", reply.status)
}

/// Runs `probe` against each kind of address, and checks that it sees the same, with these statuses.
async fn expect_alike(statuses: &[u16], probe: impl AsyncFn(&'static str) -> Vec<Reply>) {
    let free = probe(FREE).await;
    assert_eq!(free.iter().map(|reply| reply.status).collect::<Vec<_>>(), statuses, "{free:?}");
    for email in [ANN, BOB] {
        for (step, (taken, free)) in probe(email).await.iter().zip(&free).enumerate() {
            assert_eq!(as_seen(taken), as_seen(free), "step {step} for {email}");
        }
    }
}

async fn resend_code(app: &Client, token: &str) -> Reply {
    app.request("POST", "/api/v1/users/email-verification-code").bearer_auth(token).reply().await
}

#[tokio::test]
async fn hidden_accounts_look_alike_to_resends_verifies_resets_and_logins_up_to_and_past_their_limits() {
    let setup = hiding().set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 2).set("MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_IP", 1);
    let app = populated(setup).await;

    expect_alike(&[200, 200, 429, 200, 201, 401, 200, 200, 429, 401, 429], async |email| {
        vec![
            app.resend(email).await,
            app.resend_by_form(email, &[]).await,
            app.resend(email).await,
            app.resend_by_form(email, &[]).await,
            app.register(&email[..3], email).await,
            app.verify(&"a".repeat(32), email).await,
            forgot(&app, email).await,
            app.post_form("/forgot-password", &[("email", email)]).await,
            forgot(&app, email).await,
            app.login(email, WRONG_PASSWORD).await,
            change(&app, email, WRONG_PASSWORD, ELSEWHERE).await,
        ]
    })
    .await;

    // The sign-up and the two resets after it. The resends before it mailed nothing.
    assert_eq!(app.mails(FREE).await.len(), 3);
    assert!(app.mails(ANN).await[1..3].iter().all(|mail| mail.subject.contains("already have an account")));
    app.press(app.mails(BOB).await[1].link()).await.expect(200);
}

#[tokio::test]
async fn hidden_accounts_look_alike_to_the_code_and_onboarding_apis() {
    let app = populated(hiding().set("MAILPROOF_WRONG_CODES_PER_SIGNUP", 2)).await;

    expect_alike(&[201, 400, 400, 201, 400, 429, 200, 200, 403], async |email| {
        let started = app.post("/api/v1/users", json!({"email": email, "password": NEW_PASSWORD})).await;
        let token = started.string("/emailVerificationToken");
        // No code begins with 0.
        let mut seen = vec![started, app.send_code(&token, WRONG_CODE).await];
        app.advance(10 * MINUTE).await;
        seen.extend([
            app.send_code(&token, WRONG_CODE).await,
            resend_code(&app, &token).await,
            app.send_code(&token, WRONG_CODE).await,
            app.send_code(&token, WRONG_CODE).await,
        ]);
        let (onboarding, started, sent) = Onboarding::attempt(&app, "default", email).await;
        let wrong = onboarding.guess(&app, WRONG_CODE).await;
        seen.extend([started, sent, wrong]);
        seen
    })
    .await;

    for owner in [ANN, BOB] {
        assert!(app.mails(owner).await[1..3].iter().all(|mail| mail.subject.contains("already have an account")));
    }
}

#[tokio::test]
async fn nothing_done_with_a_new_username_and_password_shows_whether_the_address_was_free() {
    let app = populated(hiding().set("MAILPROOF_WRONG_PASSWORDS_PER_ACCOUNT_IP", 2)).await;

    expect_alike(&[201, 409, 401, 401, 429, 403, 200, 200, 200, 401, 403, 200, 200], async |email| {
        let (name, own) = (&email[..3], email.replace(".com", ".org"));
        let registration = json!({"username": name, "email": email, "password": NEW_PASSWORD});
        let mut seen = vec![
            app.post("/api/v1/auth/register", registration).await,
            app.register(name, &own).await,
            app.login(email, NEW_PASSWORD).await,
            change(&app, email, NEW_PASSWORD, &own).await,
            // Locking the address out must not lock out the username that was registered with it.
            app.login(email, NEW_PASSWORD).await,
            app.login(name, NEW_PASSWORD).await,
            change(&app, name, NEW_PASSWORD, email).await,
            change(&app, name, NEW_PASSWORD, &own).await,
            change(&app, name, NEW_PASSWORD, email).await,
            app.verify(&app.last_mail(&own).await.token(), &own).await,
            app.login(name, NEW_PASSWORD).await,
            change(&app, name, NEW_PASSWORD, &own).await,
        ];
        seen.push(app.press(app.last_mail(&own).await.link()).await);
        seen
    })
    .await;

    for (email, username) in [(ANN, "owner_ann"), (BOB, "owner_bob")] {
        assert_eq!(app.customer(email).await["username"], username);
        let told = app.last_mail(email).await;
        assert!(told.subject.contains("already have an account"), "{told:?}");
        app.get(told.link_to("/forgot-password")).await.expect(200);
    }
}

#[tokio::test]
async fn a_verified_stranger_learns_nothing_by_asking_to_move_to_a_hidden_address() {
    let app = populated(hiding()).await;
    app.verified("stranger", ELSEWHERE).await;

    expect_alike(&[200, 401, 200], async |email| {
        let earlier = parameter(&change_link(&app, "stranger", "second@example.org").await, "token");
        vec![
            change(&app, "stranger", PASSWORD, email).await,
            app.verify(&earlier, "second@example.org").await,
            app.me(&SignIn::open(&app, "stranger", PASSWORD).await.access).await,
        ]
    })
    .await;
}

#[tokio::test]
async fn a_username_registered_with_a_hidden_address_is_purged_at_the_same_time_as_any_other() {
    let app = populated(hiding()).await;
    for email in [ANN, FREE] {
        app.unverified(&email[..3], email).await;
    }
    for (days, status) in [(29, 409), (1, 201)] {
        app.advance(days * DAY).await;
        app.cleanup().await;
        for name in ["ann", "cyd"] {
            app.register(name, &format!("{name}@example.org")).await.expect(status);
        }
    }
}

#[tokio::test]
async fn with_accounts_hidden_every_reply_about_an_address_takes_the_minimum_time() {
    let floor = Duration::from_secs(2);
    let app = hiding().set("MAILPROOF_HIDE_FLOOR_MS", floor.as_millis()).start().await;
    app.create_customer(ANN, true).await.expect(201);
    let (token, junk) = (app.sign_up(BOB).await, "a".repeat(32));
    let fields = [ANN, FREE].map(|email| [("email", email)]);

    let requests = fields.iter().flat_map(|fields| {
        let email = fields[0].1;
        [
            app.register(&email[..3], email).boxed_local(),
            app.resend(email).boxed_local(),
            app.verify(&junk, email).boxed_local(),
            app.login(email, PASSWORD).boxed_local(),
            change(&app, email, PASSWORD, ELSEWHERE).boxed_local(),
            forgot(&app, email).boxed_local(),
            app.post_form("/forgot-password", fields).boxed_local(),
            app.resend_by_form(email, &[]).boxed_local(),
            app.post("/api/v1/users", json!({"email": email, "password": PASSWORD})).boxed_local(),
            resend_code(&app, &token).boxed_local(),
        ]
    });
    let timed = requests.map(|request| async {
        let started = Instant::now();
        (request.await, started.elapsed())
    });

    for (reply, took) in join_all(timed).await {
        assert!(reply.status < 500 && took >= floor, "{reply:?} after {took:?}");
    }
}

#[tokio::test]
async fn an_admin_still_sees_hidden_accounts() {
    let app = populated(hiding()).await;
    let as_admin = async |email: &str| {
        app.admin("POST", "/api/v1/auth/resend-verification-email", json!({"email": email})).await.status
    };
    assert_eq!([as_admin(ANN).await, as_admin(BOB).await, as_admin(FREE).await], [400, 200, 404]);
}

#[tokio::test]
async fn the_admin_api_reveals_no_account_to_a_caller_without_a_token() {
    let app = populated(hiding()).await;
    expect_alike(&[401, 401, 401], async |email| {
        vec![
            app.get(&format!("/api/Customers?email={email}")).await,
            app.post("/api/Customers/resendEmailVerification", json!({"email": email})).await,
            app.post("/api/Customers/register", json!({"email": email, "name": "Jo"})).await,
        ]
    })
    .await;
}

#[tokio::test]
async fn hiding_accounts_refuses_to_start_under_any_policy_but_block() {
    for policy in ["restrict", "allow"] {
        let started = hiding().set("MAILPROOF_LOGIN_POLICY", policy).start_in(tempfile::tempdir().unwrap()).await;
        let complaint = started.err().unwrap();
        assert!(complaint.contains("MAILPROOF_HIDE_ACCOUNTS") && complaint.contains("=block"), "{complaint}");
    }
}
