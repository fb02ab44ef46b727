//! Taking a change of address back from the old mailbox.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn undo_restores_the_address_and_locks_out_whoever_changed_it() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 1).start().await;
    // This uses up the old address's budget, which the notice does not need.
    let id = app.verified("ann", ANN).await;
    let undo = move_account(&app, ANN, ELSEWHERE).await;
    let moved = app.last_mail(ELSEWHERE).await.token();
    let sign_in = SignIn::open(&app, ELSEWHERE, PASSWORD).await;
    let page = app.expect_no_change(app.get(&undo)).await.expect(200);

    let undone = app.submit(&undo, &page, &[]).await.expect(200);

    let customer = app.customer(ANN).await.expect(200);
    assert_eq!(json!([customer["id"], customer["emailVerified"]]), json!([id, true]));
    app.customer(ELSEWHERE).await.expect(401);
    app.login("ann", PASSWORD).await.expect(401);
    sign_in.expect_ended(&app).await;
    refused(&app, 401, app.verify(&moved, ELSEWHERE)).await;
    // After an hour the link sets no password, and its page has the button that mails a reset link.
    app.advance(HOUR).await;
    refused(&app, 400, app.submit(&undo, &undone, &[("password", NEW_PASSWORD)])).await;
    let undone = refused(&app, 200, app.submit(&undo, &page, &[])).await;
    app.submit(&undo, &undone, &[]).await.expect(200);
    reset(&app, &app.last_mail(ANN).await.token(), NEW_PASSWORD).await.expect(200);
    app.login(ANN, NEW_PASSWORD).await.expect(200);
    refused(&app, 400, app.submit(&undo, &page, &[])).await;
}

#[tokio::test]
async fn an_undo_link_works_for_seven_days() {
    let app = TestApp::start().await;
    let mut links = Vec::new();
    for name in ["early", "late"] {
        let old = format!("{name}@example.com");
        app.verified(name, &old).await;
        links.push(move_account(&app, &old, &format!("{name}@example.org")).await);
    }

    app.advance(7 * DAY - HOUR).await;
    app.press(&links[0]).await.expect(200);
    let page = app.get(&links[1]).await.expect(200);
    app.advance(HOUR).await;
    refused(&app, 400, app.submit(&links[1], &page, &[])).await;
    app.get(&links[1]).await.expect(400);
}

/// The limit that docs/security.md states: it is the price of an undo that a thief cannot cancel.
#[tokio::test]
async fn an_earlier_address_can_undo_even_after_the_new_one_has_reset_the_password() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let undo = move_account(&app, ANN, ELSEWHERE).await;
    recover(&app, ELSEWHERE).await;

    app.press(&undo).await.expect(200);

    assert_eq!(app.customer(ANN).await["id"], id);
    app.login("ann", NEW_PASSWORD).await.expect(401);
}

#[tokio::test]
async fn further_changes_of_address_cannot_revoke_the_first_undo_link() {
    let app = TestApp::start().await;
    let address = |n: u32| format!("ann{n}@example.com");
    let id = app.verified("ann", &address(0)).await;
    let first = move_account(&app, &address(0), &address(1)).await;
    for n in 1..10 {
        move_account(&app, &address(n), &address(n + 1)).await;
    }

    refused(&app, 429, change(&app, "ann", PASSWORD, ELSEWHERE)).await;

    app.press(&first).await.expect(200);
    assert_eq!(app.customer(&address(0)).await["id"], id);
}
