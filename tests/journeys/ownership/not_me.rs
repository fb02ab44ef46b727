//! "This wasn't me".

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn pressing_not_me_deletes_an_unused_account_and_frees_its_address() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 1).start().await;
    let id = app.unverified("ann", ANN).await;
    let mail = app.last_mail(ANN).await;
    let link = mail.link_to("/not-me");
    app.expect_no_change(app.request("HEAD", link).reply()).await.expect(200);
    let page = app.expect_no_change(app.get(link)).await.expect(200);
    // The token ends in the link's hash, which a copy of the table shows.
    let guessed = format!("{}{}", "a".repeat(32), &parameter(link, "token")[32..]);
    refused(&app, 400, app.post_form("/not-me", &[("token", &guessed)])).await;

    app.submit(link, &page, &[]).await.expect(200);

    let table = json!(app.dump().await).to_string();
    assert!(!table.contains(&id) && !table.contains(ANN), "{table}");
    app.unverified("ann", ANN).await;
    refused(&app, 200, app.submit(link, &page, &[])).await;
    refused(&app, 401, app.verify(&mail.token(), ANN)).await;
}

#[tokio::test]
async fn not_me_takes_only_the_address_from_an_account_that_was_verified_or_made_by_an_admin() {
    let app = TestApp::start().await;
    let once_verified = app.verified("ann", ANN).await;
    app.set_verified(&once_verified, false).await.expect(200);
    let by_admin = app.create_customer(BOB, false).await.expect(201).string("/id");

    for (id, email) in [(&once_verified, ANN), (&by_admin, BOB)] {
        app.resend(email).await.expect(200);
        let mail = app.last_mail(email).await;
        app.press(mail.link_to("/not-me")).await.expect(200);

        assert_eq!(customer_by_id(&app, id).await.expect(200)["email"], Value::Null);
        assert_eq!(app.events(id).await.last().unwrap(), "release_email:success");
        refused(&app, 400, app.press(mail.link())).await;
        app.resend(email).await.expect(404);
    }

    assert_eq!(app.login("ann", PASSWORD).await.expect(403)["code"], "email_required");
    app.press(&change_link(&app, "ann", ELSEWHERE).await).await.expect(200);
    assert_eq!(app.login(ELSEWHERE, PASSWORD).await.expect(200)["user"]["id"], once_verified);
    give_address(&app, &by_admin, "jo@example.com").await.expect(200);
    assert_eq!(recover(&app, "jo@example.com").await, by_admin);
}

#[tokio::test]
async fn not_me_still_works_after_the_verification_link_has_expired() {
    let app = TestApp::start().await;
    app.unverified("bob", BOB).await;
    app.advance(14 * DAY).await;

    app.press(&not_me_link(&app, BOB).await).await.expect(200);
    app.customer(BOB).await.expect(401);
}

#[tokio::test]
async fn not_me_never_touches_a_verified_account() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    app.advance(14 * DAY).await;
    let too_late = refused(&app, 409, app.press(&not_me_link(&app, ANN).await)).await;
    assert!(too_late.text.contains("forgot-password"), "{too_late:?}");
}
