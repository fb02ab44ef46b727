//! Moving an account to another address.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn a_verified_account_moves_only_once_the_new_address_is_verified() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    let id = app.verified("ann", ANN).await;
    let (old_link, old_reset) = (app.last_mail(ANN).await.token(), reset_token(&app, ANN).await);
    let abandoned = change_link(&app, ANN, BOB).await;
    let (link, resent) = (change_link(&app, ANN, ELSEWHERE).await, change_link(&app, ANN, ELSEWHERE).await);

    let sign_in = SignIn::open(&app, ANN, PASSWORD).await;
    assert_eq!(sign_in.claims()["email"], ANN);
    app.login(ELSEWHERE, PASSWORD).await.expect(401);
    app.press(&abandoned).await.expect(400);

    let token = parameter(&link, "token");
    let clicks = join_all((0..5).map(|_| app.verify(&token, ELSEWHERE))).await;
    assert!(clicks.iter().all(|reply| reply.status == 200 && reply["user_id"] == id), "{clicks:?}");
    app.press(&resent).await.expect(200);

    assert_eq!(sign_in.renew(&app).await.claims()["email"], ELSEWHERE);
    app.login(ANN, PASSWORD).await.expect(401);
    app.verify(&old_link, ANN).await.expect(401);
    reset(&app, &old_reset, NEW_PASSWORD).await.expect(401);
    let mails = app.mails(ANN).await;
    assert!(mails.len() == 3 && mails[2].text.contains(ELSEWHERE) && mails[2].text.contains("7 days"), "{mails:?}");
    let changed = receiver.events("email.changed");
    assert!(changed.len() == 1 && changed[0]["previous_email"] == ANN && changed[0]["email"] == ELSEWHERE);
    app.unverified("bob", ANN).await;
}

#[tokio::test]
async fn an_unverified_account_corrects_a_mistyped_address_at_once_with_its_password() {
    const TYPO: &str = "ann@exmaple.com";
    let app = TestApp::start().await;
    let id = app.unverified("ann", TYPO).await;
    let (misdelivered, misdelivered_reset) = (app.last_mail(TYPO).await, reset_token(&app, TYPO).await);

    let link = change_link(&app, "ann", ANN).await;

    assert_eq!(app.customer(ANN).await.expect(200)["id"], id);
    app.customer(TYPO).await.expect(401);
    refused(&app, 401, app.verify(&misdelivered.token(), TYPO)).await;
    refused(&app, 401, app.verify(&misdelivered.token(), ANN)).await;
    refused(&app, 401, reset(&app, &misdelivered_reset, NEW_PASSWORD)).await;
    // Whoever got the misdelivered mail is told that their address is free, which is true.
    refused(&app, 200, app.press(misdelivered.link_to("/not-me"))).await;
    app.press(&link).await.expect(200);
    assert_eq!(app.login("ann", PASSWORD).await.expect(200)["user"]["email"], ANN);
}

#[tokio::test]
async fn going_back_to_an_address_does_not_revive_its_old_links() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    let old = app.last_mail(ANN).await;
    change_link(&app, "ann", ELSEWHERE).await;
    let new = change_link(&app, "ann", ANN).await;

    refused(&app, 400, app.press(old.link())).await;
    app.press(&new).await.expect(200);
}

#[tokio::test]
async fn a_change_fails_cleanly_if_the_address_is_taken_meanwhile_or_its_link_expires() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let link = change_link(&app, ANN, BOB).await;
    app.verified("bob", BOB).await;

    let token = parameter(&link, "token");
    assert_eq!(refused(&app, 409, app.verify(&token, BOB)).await["code"], "email_taken");
    refused(&app, 409, app.press(&link)).await;

    let token = parameter(&change_link(&app, ANN, ELSEWHERE).await, "token");
    app.advance(DAY).await;
    refused(&app, 401, app.verify(&token, ELSEWHERE)).await;
    assert_eq!(app.login(ANN, PASSWORD).await.expect(200)["user"]["id"], id);
}

#[tokio::test]
async fn a_change_needs_the_password_and_a_free_acceptable_address() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    app.unverified("bob", BOB).await;

    for (name, password, new, status, code) in [
        (ANN, WRONG_PASSWORD, BOB, 401, "invalid_credentials"),
        ("nobody", PASSWORD, ELSEWHERE, 401, "invalid_credentials"),
        (ANN, PASSWORD, "Bob@Example.com", 409, "email_taken"),
        (BOB, PASSWORD, ANN, 409, "email_taken"),
        (ANN, PASSWORD, ANN, 400, "already_verified"),
        (ANN, PASSWORD, "x@mailinator.com", 400, "validation_failed"),
        (ANN, PASSWORD, "", 400, "validation_failed"),
    ] {
        assert_eq!(refused(&app, status, change(&app, name, password, new)).await["code"], code);
    }
    let to_base = |base: &str| {
        let body = json!({"email": ANN, "password": PASSWORD, "new_email": ELSEWHERE, "verification_base_url": base});
        app.post("/api/v1/auth/change-email", body)
    };
    refused(&app, 400, to_base("https://other.example")).await;
    to_base("http://localhost:5173/app/").await.expect(200);
    assert!(app.last_mail(ELSEWHERE).await.link().starts_with("http://localhost:5173/app/verify-email?token="));
}

#[tokio::test]
async fn the_changes_of_address_of_one_account_are_rate_limited() {
    let app = TestApp::setup().with_ip_limits().set("MAILPROOF_MAILS_PER_ADDRESS_DAY", 6).start().await;
    app.unverified("ann", ANN).await;
    let next = async |n: u32| change(&app, "ann", PASSWORD, &format!("person{n}@example.com")).await;

    for n in 0..5 {
        next(n).await.expect(200);
    }
    refused(&app, 429, next(5)).await;

    app.advance(15 * MINUTE).await;
    next(5).await.expect(200);
    assert!(refused(&app, 429, next(6)).await["retry_after"].as_u64().unwrap() > 23 * HOUR);
}
