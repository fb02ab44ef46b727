//! A request that succeeded can be sent again, and changes nothing more.

use super::*;

#[tokio::test]
async fn only_the_previous_refresh_token_can_be_repeated_and_it_gives_the_same_new_one() {
    let app = start().await;
    app.verified("ann", ANN).await;
    let first = SignIn::open(&app, ANN, PASSWORD).await;
    let (one_tab, other_tab) = tokio::join!(first.renew(&app), first.renew(&app));
    assert_eq!(app.expect_no_change(first.renew(&app)).await.refresh, one_tab.refresh);
    assert!(
        one_tab.refresh == other_tab.refresh && !json!(app.dump().await).to_string().contains(&one_tab.refresh[64..])
    );
    let third = one_tab.renew(&app).await;
    refresh(&app, &first.refresh).await.expect(400);
    third.expect_ended(&app).await;
}

#[tokio::test]
async fn repeating_a_refresh_token_after_the_grace_period_ends_the_sign_in() {
    let app = start().await;
    app.verified("ann", ANN).await;
    let without_grace = TestApp::setup().set("MAILPROOF_REFRESH_GRACE_SECONDS", 0).start().await;
    without_grace.verified("ann", ANN).await;
    for (app, wait) in [(&app, 30), (&without_grace, 0)] {
        let first = SignIn::open(app, ANN, PASSWORD).await;
        let second = first.renew(app).await;
        app.advance(wait).await;
        refresh(app, &first.refresh).await.expect(400);
        second.expect_ended(app).await;
    }
}

#[tokio::test]
async fn for_a_minute_the_right_onboarding_code_gives_the_same_proof() {
    let app = start().await;
    let onboarding = Onboarding::start(&app, "default", ANN).await;
    app.advance(10 * MINUTE - 20).await;
    let first = onboarding.finish(&app).await.expect(200);
    app.advance(30).await;
    assert_eq!(refused(&app, 200, onboarding.finish(&app)).await.json, first.json);
    onboarding.guess(&app, WRONG_CODE).await.expect(404);
    app.advance(30).await;
    onboarding.finish(&app).await.expect(404);
}

/// Sends the request twice. Both get `status`, and the second stores and sends nothing.
async fn twice(app: &TestApp, status: u16, request: impl AsyncFn() -> Reply) {
    let first = request().await.expect(status);
    assert_eq!(refused(app, status, request()).await.text, first.text);
}

#[tokio::test]
async fn a_request_that_uses_up_a_token_or_deletes_something_can_be_repeated() {
    let app = TestApp::start().await;
    let page = async |path: &str, link: &str| {
        app.post_form(path, &[("token", &parameter(link, "token")), ("password", NEW_PASSWORD)]).await
    };
    app.unverified("ann", "typo@example.com").await;
    twice(&app, 200, async || change(&app, "typo@example.com", PASSWORD, ANN).await).await;
    app.press(app.last_mail(ANN).await.link()).await.expect(200);
    let undo = move_account(&app, ANN, ELSEWHERE).await;
    twice(&app, 200, async || page("/undo-email-change", &undo).await).await;
    twice(&app, 200, async || page("/reset-password", &undo).await).await;
    let token = reset_token(&app, ANN).await;
    twice(&app, 200, async || reset(&app, &token, PASSWORD).await).await;
    refused(&app, 401, reset(&app, &token, NEW_PASSWORD)).await;
    let sign_in = SignIn::open(&app, ANN, PASSWORD).await;
    twice(&app, 204, async || logout(&app, &sign_in.refresh).await).await;

    app.unverified("bob", BOB).await;
    let not_me = not_me_link(&app, BOB).await;
    twice(&app, 200, async || page("/not-me", &not_me).await).await;
    twice(&app, 201, async || app.create_customer(BOB, false).await).await;
    app.create_customer(BOB, true).await.expect(409);
    let team = Team::found(&app, "cy@example.com").await;
    twice(&app, 204, async || app.call("DELETE", &team.path, &team.owner, Value::Null).await).await;
    app.admin("DELETE", &team.path, Value::Null).await.expect(404);
}
