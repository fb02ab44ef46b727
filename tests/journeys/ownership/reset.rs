//! Password reset by mail.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn a_reset_replaces_the_password_and_revokes_every_earlier_way_in() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let sign_in = SignIn::open(&app, ANN, PASSWORD).await;
    let pending = change_link(&app, ANN, ELSEWHERE).await;
    let (token, sibling) = (reset_token(&app, ANN).await, reset_token(&app, ANN).await);
    // Asking changes nothing, and a refused password does not spend the link.
    app.me(&sign_in.access).await.expect(200);
    refused(&app, 400, reset(&app, &token, "weak")).await;

    let racing = join_all((0..3).map(|_| reset(&app, &token, NEW_PASSWORD))).await;

    assert!(racing.iter().all(|reply| reply.status == 200));
    assert_eq!(app.events(&id).await.iter().filter(|event| event.starts_with("reset_password")).count(), 1);
    assert_eq!(app.login(ANN, NEW_PASSWORD).await.expect(200)["user"]["id"], id);
    app.login(ANN, PASSWORD).await.expect(401);
    sign_in.expect_ended(&app).await;
    refused(&app, 401, reset(&app, &sibling, PASSWORD)).await;
    refused(&app, 400, app.press(&pending)).await;
}

#[tokio::test]
async fn a_link_serves_only_its_own_purpose() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    let verification = app.last_mail(ANN).await.token();
    let token = reset_token(&app, ANN).await;

    for other in [verification.as_str(), &"a".repeat(32), "short"] {
        assert_eq!(refused(&app, 401, reset(&app, other, NEW_PASSWORD)).await["code"], "invalid_token");
    }
    refused(&app, 401, app.verify(&token, ANN)).await;
    for page in ["/undo-email-change", "/not-me"] {
        refused(&app, 400, app.post_form(page, &[("token", &token)])).await;
        refused(&app, 400, app.post_form(page, &[("token", &verification)])).await;
    }
}

#[tokio::test]
async fn a_reset_link_works_for_an_hour() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    let token = reset_token(&app, ANN).await;
    app.advance(50 * MINUTE).await;
    app.get(&format!("/reset-password?token={token}")).await.expect(200);
    app.advance(10 * MINUTE).await;
    refused(&app, 401, reset(&app, &token, NEW_PASSWORD)).await;
}

#[tokio::test]
async fn the_hosted_pages_give_an_admin_created_account_its_first_password_and_verify_it() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    let id = app.create_customer(ANN, false).await.expect(201).string("/id");
    app.login(ANN, PASSWORD).await.expect(401);

    let form = app.get("/forgot-password").await.expect(200);
    let again = app.submit("/forgot-password", &form, &[("email", "\"><b>ann")]).await.expect(400);
    assert!(again.text.contains("Enter a valid email address") && !again.text.contains("<b>"), "{again:?}");
    app.submit("/forgot-password", &again, &[("email", ANN)]).await.expect(200);
    let mail = app.last_mail(ANN).await;
    let link = mail.link_to("/reset-password?token=");
    let form = app.expect_no_change(app.get(link)).await.expect(200);
    assert!(form.text.contains(r#"type="password""#) && form.text.contains(r#"autocomplete="new-password""#));
    let again = app.submit(link, &form, &[("password", "weak")]).await.expect(400);
    app.submit(link, &again, &[("password", NEW_PASSWORD)]).await.expect(200);

    let user = app.login(ANN, NEW_PASSWORD).await.expect(200)["user"].clone();
    assert_eq!(json!([user["id"], user["email_verified"]]), json!([id, true]));
    assert!(app.get(link).await.expect(400).text.contains("forgot-password"));
    app.advance(0).await;
    assert_eq!(receiver.events("email.verified")[0]["method"], "reset");
}

#[tokio::test]
async fn a_page_that_holds_a_token_is_not_cached_framed_sniffed_or_named_in_a_referrer() {
    let app = TestApp::start().await;
    app.create_customer(ANN, false).await.expect(201);

    let page = app.get(&format!("/reset-password?token={}", reset_token(&app, ANN).await)).await.expect(200);

    for (name, value) in [
        ("cache-control", "no-store"),
        ("referrer-policy", "no-referrer"),
        ("strict-transport-security", "max-age=31536000"),
        ("x-content-type-options", "nosniff"),
        ("content-type", "text/html; charset=utf-8"),
        ("content-security-policy", "default-src 'none'"),
        ("content-security-policy", "base-uri 'none'"),
        ("content-security-policy", "frame-ancestors 'none'"),
    ] {
        assert!(page.header(name).unwrap().contains(value), "{name}: {:?}", page.header(name));
    }
    assert_eq!(page.header("set-cookie"), None);
}

#[tokio::test]
async fn forgot_password_has_its_own_limit_and_answers_alike_for_any_address() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 2).start().await;
    app.unverified("ann", ANN).await;
    app.resend(ANN).await.expect(200);
    app.resend(ANN).await.expect(429);

    for status in [200, 200, 429] {
        let (known, unknown) = (forgot(&app, ANN).await.expect(status), forgot(&app, BOB).await.expect(status));
        assert_eq!((&known["message"], &known["code"]), (&unknown["message"], &unknown["code"]));
    }

    assert_eq!((app.mails(ANN).await.len(), app.mails(BOB).await.len()), (4, 0));
}

#[tokio::test]
async fn a_reset_never_hands_over_an_account_that_was_used_without_verifying() {
    let app = under_policy("restrict").await;
    let used = app.unverified("stranger", ANN).await;
    let old_link = app.last_mail(ANN).await.token();
    // What counts is how the account stands when the link is used, not when it was mailed.
    let token = reset_token(&app, ANN).await;
    let sign_in = SignIn::open(&app, ANN, PASSWORD).await;

    let fresh = reset(&app, &token, NEW_PASSWORD).await.expect(200).string("/user_id");

    assert_ne!(fresh, used);
    let user = app.login(ANN, NEW_PASSWORD).await.expect(200)["user"].clone();
    assert_eq!(json!([user["id"], user["username"], user["email_verified"]]), json!([fresh, null, true]));
    sign_in.expect_ended(&app).await;
    refused(&app, 401, app.verify(&old_link, ANN)).await;
    refused(&app, 401, reset(&app, &token, PASSWORD)).await;
    app.login("stranger", NEW_PASSWORD).await.expect(401);
    assert_eq!(app.login("stranger", PASSWORD).await.expect(403)["code"], "email_required");
    change_link(&app, "stranger", ELSEWHERE).await;
    assert_eq!(app.login(ELSEWHERE, PASSWORD).await.expect(200)["user"]["id"], used);
}
