//! Neither strangers nor others on the same IP address can lock a person out for long, and every `Retry-After` is
//! right.

use futures_util::future::join_all;

use super::*;

#[tokio::test]
async fn a_locked_out_ip_can_still_sign_in_after_a_reset_or_through_a_trusted_server() {
    // A tenth of the default, to save hashes.
    let app = TestApp::setup().set("MAILPROOF_WRONG_PASSWORDS_PER_IP_HOUR", 10).start().await;
    app.verified("ann", ANN).await;
    app.verified("bob", BOB).await;

    for number in 0..10 {
        app.login(&format!("sprayed{number}"), WRONG_PASSWORD).await;
    }
    let locked = app.login(BOB, PASSWORD).await.expect(429);
    app.admin("POST", "/api/v1/auth/login", json!({"email": BOB, "password": PASSWORD})).await.expect(200);
    recover(&app, ANN).await;
    app.login("ann", WRONG_PASSWORD).await.expect(429);
    app.login("ann", NEW_PASSWORD).await.expect(200);
    assert!(locked.retry_after() <= HOUR);
    app.advance(locked.retry_after()).await;
    app.login(BOB, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn wrong_passwords_for_a_single_name_never_lock_out_the_whole_ip() {
    let app = TestApp::setup().set("MAILPROOF_WRONG_PASSWORDS_PER_IP_HOUR", 10).start().await;
    app.verified("ann", ANN).await;
    for _ in 0..2 {
        join_all((0..10).map(|_| app.login("old_phone", WRONG_PASSWORD))).await;
        app.advance(15 * MINUTE).await;
    }
    app.login(ANN, PASSWORD).await.expect(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn sixteen_right_passwords_at_once_wait_a_second_at_most() {
    for setup in [TestApp::setup(), hiding()] {
        let app = setup.start().await;
        app.verified("ann", ANN).await;
        let replies = join_all((0..16).map(|_| app.login(ANN, PASSWORD))).await;
        assert!(replies.iter().all(|reply| reply.status == 200 || reply.retry_after() == 1), "{replies:?}");
        assert!(replies.iter().any(|reply| reply.status == 200), "{replies:?}");
        app.advance(1).await;
        app.login(ANN, PASSWORD).await.expect(200);
    }
}

#[tokio::test]
async fn sign_ups_with_a_taken_username_have_a_separate_higher_limit() {
    let app = start().await;
    app.unverified("taken", BOB).await;
    for _ in 0..49 {
        assert_eq!(app.register("taken", ANN).await["code"], "username_taken");
    }
    app.register("ann", ANN).await.expect(201);
    app.register("taken", ELSEWHERE).await.expect(409);
    app.advance(app.register("free", ELSEWHERE).await.expect(429).retry_after()).await;
    app.register("free", ELSEWHERE).await.expect(201);
}

#[tokio::test]
async fn with_accounts_hidden_a_strangers_resends_do_not_block_a_sign_up() {
    let app = hiding().start().await;
    app.verified("bob", BOB).await;
    app.advance(DAY).await;
    for _ in 0..4 {
        app.advance(HOUR).await;
        for email in [ANN, BOB] {
            while app.resend(email).await.status == 200 {}
        }
    }
    app.register("other", BOB).await.expect(201);
    app.verified("ann", ANN).await;
    assert!(app.is_verified(ANN).await);
}

#[tokio::test]
async fn when_the_days_resets_are_used_up_there_is_still_one_an_hour() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    for _ in 0..4 {
        app.advance(HOUR).await;
        while forgot(&app, ANN).await.status == 200 {}
    }
    let wait = forgot(&app, ANN).await.retry_after();
    assert!(wait <= HOUR && app.mails(ANN).await.len() == 21);
    app.advance(wait).await;
    recover(&app, ANN).await;
    forgot(&app, ANN).await.expect(429);
}

#[tokio::test]
async fn an_admin_can_clear_every_limit_of_an_address_or_an_ip() {
    let app = start().await;
    let clear = async |query: &str| app.admin("DELETE", &format!("/api/Limits?{query}"), Value::Null).await;
    for _ in 0..4 {
        let strangers = Pending::start(&app, ANN).await;
        join_all((0..5).map(|_| app.send_code(&strangers.token, WRONG_CODE))).await;
    }
    let barred = refused(&app, 429, app.post("/api/v1/users", json!({"email": ANN, "password": PASSWORD}))).await;
    assert!(barred.retry_after() > 23 * HOUR);
    clear("email=Ann@example.com").await.expect(204);
    let id = Pending::start(&app, ANN).await.finish(&app).await.expect(201).string("/id");

    join_all((0..10).map(|_| app.login(ANN, WRONG_PASSWORD))).await;
    while forgot(&app, ANN).await.status == 200 {}
    app.login(ANN, PASSWORD).await.expect(429);
    app.register("bob", BOB).await.expect(429);
    app.request("DELETE", "/api/Limits?email=ann@example.com").reply().await.expect(401);
    clear("").await.expect(400);
    clear("email=ann@example.com&ip=127.0.0.1").await.expect(204);
    clear("ip=::1").await.expect(204);
    app.login(ANN, PASSWORD).await.expect(200);
    forgot(&app, ANN).await.expect(200);
    app.register("bob", BOB).await.expect(201);
    assert!(app.events(&id).await.contains(&"clear_limits:success".to_owned()));
}

#[tokio::test]
async fn retry_after_is_the_longer_wait_of_two_limits_and_retrying_does_not_extend_it() {
    let app = start().await;
    app.unverified("ann", ANN).await;
    for _ in 0..5 {
        app.resend(ANN).await.expect(200);
    }
    let wait = app.resend(ANN).await.retry_after();
    assert!(wait > 15 * MINUTE);
    app.advance(wait - MINUTE).await;
    for _ in 0..6 {
        assert!(app.resend(ANN).await.retry_after() <= MINUTE);
    }
    app.advance(MINUTE).await;
    app.resend(ANN).await.expect(200);
}

#[tokio::test]
async fn an_existing_account_can_accept_an_invitation() {
    let app = start().await;
    let (acme, other) = (Team::found(&app, ANN).await, Team::found(&app, ELSEWHERE).await);
    app.verified("bob", BOB).await;
    let (bob, invitation) = (SignIn::open(&app, BOB, PASSWORD).await.access, acme.invite(&app, BOB).await);
    assert_eq!(error_of(&accept(&app, &other.owner, &invitation).await), "400 invitation/3");
    let joined = accept(&app, &bob, &invitation).await.expect(200);
    assert_eq!(joined["organization"]["role"], "member");
    assert_eq!(app.expect_no_change(accept(&app, &bob, &invitation)).await.json, joined.json);

    let mut second = other.invite(&app, BOB).await;
    assert!(accept(&app, &bob, &second).await.expect(409).text.contains("leaveCurrent"));
    second["leaveCurrent"] = json!(true);
    assert!(other.path.ends_with(&accept(&app, &bob, &second).await.string("/organization/id")));
    let mut for_an_owner = other.invite(&app, ANN).await;
    for_an_owner["leaveCurrent"] = json!(true);
    accept(&app, &acme.owner, &for_an_owner).await.expect(409);
}

#[tokio::test]
async fn a_suppressed_invitee_is_named_in_the_refusal() {
    let app = start().await;
    let acme = Team::found(&app, ANN).await;
    let gone = "bounce@simulator.amazonses.com";
    acme.invite_as(&app, &acme.owner, &[gone]).await.expect(201);
    let refusal = eventually("the bounce", || async {
        let suppression = app.admin("GET", &format!("/api/Suppressions?email={gone}"), Value::Null).await;
        if suppression.status == 200 {
            Some(acme.invite_as(&app, &acme.owner, &["cy@example.com", gone]).await)
        } else {
            None
        }
    });
    let refusal = refusal.await;
    let named = &refusal["validationDetail"][0];
    assert_eq!(
        json!([error_of(&refusal), named["field"], named["originalValue"]]),
        json!(["400 user/410", "invitees[1].email", gone])
    );
}
