//! The owner ends up with the account, and nothing that a stranger did before still works.

use super::*;

#[tokio::test]
async fn support_can_return_a_stolen_account_and_lock_the_thief_out() {
    for verifies in [true, false] {
        let hooks = Receiver::accepting().await;
        let app = TestApp::setup().with_ip_limits().webhooks_to(&hooks).start().await;
        let id = app.verified("ann", ANN).await;
        SignIn::open(&app, ANN, PASSWORD).await;
        move_account(&app, ANN, BOB).await;
        let thiefs = parameter(&move_account(&app, BOB, ELSEWHERE).await, "token");

        for _ in 0..2 {
            app.set_verified(&id, false).await.expect(200);
        }
        give_address(&app, &id, ANN).await.expect(200);
        if verifies {
            app.set_verified(&id, true).await.expect(200);
        }

        change(&app, "ann", PASSWORD, ELSEWHERE).await.expect(401);
        assert_eq!(recover(&app, ANN).await, id);
        refused(&app, 400, app.post_form("/undo-email-change", &[("token", &thiefs)])).await;
        assert_eq!(hooks.events("email.unverified"), [json!({"app": "default", "account_id": id, "email": ELSEWHERE})]);
    }
}

#[tokio::test]
async fn an_undo_link_works_even_after_another_account_has_verified_the_old_address() {
    let app = start().await;
    let id = app.verified("ann", ANN).await;
    let undo = move_account(&app, ANN, ELSEWHERE).await;
    let decoy = app.unverified("decoy", ANN).await;
    assert_eq!(recover(&app, ANN).await, decoy);
    assert!(app.get(&undo).await.text.contains("Another account uses this address now"));

    let undone = app.press(&undo).await.expect(200);
    app.submit(&undo, &undone, &[("password", NEW_PASSWORD)]).await.expect(200);

    assert_eq!(app.login(ANN, NEW_PASSWORD).await.expect(200)["user"]["id"], id);
    assert_eq!(customer_by_id(&app, &decoy).await["emailVerified"], false);
    let told = app.last_mail(ELSEWHERE).await;
    assert!(told.text.contains("no longer uses this address") && told.links().is_empty(), "{told:?}");
    refused(&app, 400, app.submit(&undo, &undone, &[("password", PASSWORD)])).await;
}

#[tokio::test]
async fn the_owners_undo_also_revokes_the_thiefs_earlier_undo_links() {
    let app = start().await;
    app.verified("ann", ANN).await;
    move_account(&app, ANN, BOB).await;
    let thiefs = move_account(&app, BOB, ANN).await;
    app.press(&move_account(&app, ANN, ELSEWHERE).await).await.expect(200);
    refused(&app, 400, app.press(&thiefs)).await;
}

#[tokio::test]
async fn when_two_sign_ups_contest_an_address_verifying_never_keeps_the_first_password() {
    let rivals = ["link", "same name", "code", "code first"];
    for (rival, way) in rivals.into_iter().zip(["page", "json", "form", "admin"]).chain([("link", "old page")]) {
        let app = start().await;
        let by_code = || app.post("/api/v1/users", json!({"email": ANN, "password": NEW_PASSWORD}));
        if rival == "code first" {
            by_code().await.expect(201);
        }
        let id = app.unverified("stranger", ANN).await;
        let mail = app.last_mail(ANN).await;
        let old_page = app.get(mail.link()).await;
        match rival {
            "link" => drop(register_with(&app, "ann", NEW_PASSWORD).await.expect(409)),
            "same name" => drop(register_with(&app, "stranger", NEW_PASSWORD).await.expect(409)),
            "code" => drop(by_code().await.expect(409)),
            _ => {}
        }
        match way {
            "page" => {
                let page = app.get(mail.link()).await;
                refused(&app, 400, app.submit(mail.link(), &page, &[("password", "weak")])).await;
                for _ in 0..2 {
                    app.submit(mail.link(), &page, &[("password", NEW_PASSWORD)]).await.expect(200);
                }
                app.login(ANN, NEW_PASSWORD).await.expect(200);
            }
            "old page" => assert!(app.submit(mail.link(), &old_page, &[]).await.text.contains("cleared the password")),
            "json" => assert_eq!(app.verify(&mail.token(), ANN).await.expect(200)["password_reset_required"], true),
            "form" => {
                let used = app.post_form("/access/useVerificationCode", &[("verification_code", &mail.token())]).await;
                assert_eq!(used["password_reset_required"], true);
            }
            _ => drop(app.set_verified(&id, true).await.expect(200)),
        }
        assert!(app.is_verified(ANN).await);
        assert_eq!(app.login(ANN, PASSWORD).await.status, 401, "{rival}, {way}");
    }
}

#[tokio::test]
async fn the_owner_of_a_contested_address_keeps_her_password_by_entering_it() {
    let app = under_policy("allow").await;
    app.unverified("ann", ANN).await;
    let (link, sign_in) = (app.last_mail(ANN).await.link().to_owned(), SignIn::open(&app, ANN, PASSWORD).await);

    register_with(&app, "stranger", NEW_PASSWORD).await.expect(409);
    app.submit(&link, &app.get(&link).await, &[("password", PASSWORD)]).await.expect(200);
    assert_eq!(sign_in.renew(&app).await.claims()["email_verified"], true);
}

#[tokio::test]
async fn a_repeated_sign_up_does_not_contest_the_address() {
    let app = under_policy("allow").await;
    app.unverified("ann", ANN).await;
    let link = app.last_mail(ANN).await.link().to_owned();
    app.register("ann", ANN).await.expect(409);
    assert!(!app.get(&link).await.text.contains("type=\"password\""));
}

#[tokio::test]
async fn a_mistyped_change_of_address_can_be_canceled_by_the_owner_or_the_recipient() {
    let app = start().await;
    app.verified("ann", ANN).await;
    let token = parameter(&change_link(&app, ANN, BOB).await, "token");
    change(&app, ANN, PASSWORD, ANN).await.expect(200);
    refused(&app, 200, change(&app, ANN, PASSWORD, ANN)).await;
    refused(&app, 401, app.verify(&token, BOB)).await;

    let link = change_link(&app, ANN, ELSEWHERE).await;
    app.press(&not_me_link(&app, ELSEWHERE).await).await.expect(200);
    refused(&app, 400, app.press(&link)).await;
    assert!(app.is_verified(ANN).await);
}

#[tokio::test]
async fn a_reset_that_would_make_a_new_account_offers_to_keep_the_old_one() {
    let app = under_policy("allow").await;
    let id = app.unverified("ann", ANN).await;
    SignIn::open(&app, ANN, PASSWORD).await;
    let link = format!("/reset-password?token={}", reset_token(&app, ANN).await);
    let page = app.get(&link).await;
    assert!(page.text.contains("new, empty account") && page.text.contains("name=\"keep_account\""), "{page:?}");
    app.submit(&link, &page, &[("password", NEW_PASSWORD), ("keep_account", "true")]).await.expect(200);
    assert_eq!(app.login(ANN, NEW_PASSWORD).await["user"]["id"], id);
}

#[tokio::test]
async fn a_code_or_a_change_of_address_beats_an_unverified_claim_that_came_later() {
    for setup in [TestApp::setup(), hiding()] {
        let app = setup.with_ip_limits().start().await;
        let pending = Pending::start(&app, ANN).await;
        register_with(&app, "stranger", NEW_PASSWORD).await.expect(201);
        pending.resend(&app).await.expect(201);
        let id = app.send_code(&pending.token, app.last_mail(ANN).await.code()).await.expect(201).string("/id");
        app.login("stranger", NEW_PASSWORD).await.expect(401);

        let link = change_link(&app, ANN, BOB).await;
        app.unverified("stranger", BOB).await;
        app.press(&link).await.expect(200);
        assert_eq!(app.customer(BOB).await["id"], id);
    }
}

#[tokio::test]
async fn a_thiefs_invitation_ends_with_the_owners_recovery() {
    let app = start().await;
    let invitation = Team::found(&app, ANN).await.invite(&app, BOB).await;
    let begun = Pending::with(&app, BOB, invitation.clone()).await;
    recover(&app, ANN).await;
    assert_eq!(error_of(&begun.finish(&app).await), "400 invitation/3");
    app.get(&format!("/invitation?invitationKey={}", invitation["invitationKey"].as_str().unwrap())).await.expect(400);
}
