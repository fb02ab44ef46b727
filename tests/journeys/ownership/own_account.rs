//! A signed-in person's password and sign-ins.

use mailproof_tests::*;

use super::steps::*;

async fn change_password(app: &Client, own: &SignIn, current: &str, new: &str) -> Reply {
    let request = app.request("PUT", "/api/v1/me/password").bearer_auth(&own.access);
    request.json(&json!({"currentPassword": current, "newPassword": new})).reply().await
}

#[tokio::test]
async fn changing_the_password_with_the_current_one_ends_the_other_sign_ins() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    let (own, other) = (SignIn::open(&app, ANN, PASSWORD).await, SignIn::open(&app, ANN, PASSWORD).await);
    refused(&app, 403, change_password(&app, &own, WRONG_PASSWORD, NEW_PASSWORD)).await;
    refused(&app, 400, change_password(&app, &own, PASSWORD, "short")).await;

    let change = || change_password(&app, &own, PASSWORD, NEW_PASSWORD);
    let (first, second) = tokio::join!(change(), change());
    assert_eq!([first.status, second.status, change().await.status], [204; 3]);
    change_password(&app, &own, PASSWORD, "A-third-password-3").await.expect(403);
    other.expect_ended(&app).await;
    own.renew(&app).await;
    app.login(ANN, PASSWORD).await.expect(401);
    app.login(ANN, NEW_PASSWORD).await.expect(200);

    let mails = app.mails(ANN).await;
    assert_eq!((mails.len(), mails[1].subject.as_str()), (2, "Your Mailproof password was changed"));
    assert!(app.get(mails[1].link()).await.expect(200).text.contains("Send Reset Link"));
}

#[tokio::test]
async fn a_thief_who_changes_the_password_cannot_revoke_the_owners_reset_link() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    let (thief, token) = (SignIn::open(&app, ANN, PASSWORD).await, reset_token(&app, ANN).await);
    change_password(&app, &thief, PASSWORD, "The-thiefs-own-1").await.expect(204);
    reset(&app, &token, NEW_PASSWORD).await.expect(200);
    thief.expect_ended(&app).await;
}

#[tokio::test]
async fn guesses_at_the_current_password_are_limited() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    recover(&app, ANN).await;
    let stolen = SignIn::open(&app, ANN, NEW_PASSWORD).await;
    for _ in 0..10 {
        change_password(&app, &stolen, WRONG_PASSWORD, PASSWORD).await.expect(403);
    }
    change_password(&app, &stolen, NEW_PASSWORD, PASSWORD).await.expect(429);
}

#[tokio::test]
async fn a_person_lists_their_own_sign_ins_and_ends_any_of_them_but_nobody_elses() {
    let app = TestApp::start().await;
    app.verified("ann", ANN).await;
    app.verified("bob", BOB).await;
    let (own, bobs) = (SignIn::open(&app, ANN, PASSWORD).await, SignIn::open(&app, BOB, PASSWORD).await);
    let away = login_from(&app, "203.0.113.7", ANN, PASSWORD).await;
    let list = async || app.request("GET", "/api/v1/me/sessions").bearer_auth(&own.access).reply().await.expect(200);
    let end = async |id: &Value| {
        app.request("DELETE", &format!("/api/v1/me/sessions/{}", id.as_str().unwrap()))
            .bearer_auth(&own.access)
            .reply()
            .await
    };

    let listed = list().await;
    let [newest, current] = &listed["sessions"].as_array().unwrap()[..] else { panic!("{listed:?}") };
    assert_eq!(
        json!([newest["ip"], newest["userAgent"], newest["current"], current["current"]]),
        json!(["203.0.113.7", "journeys", false, true])
    );
    end(&bobs.claims()["sid"]).await.expect(404);
    for _ in 0..2 {
        end(&newest["id"]).await.expect(204);
    }
    SignIn { access: away.string("/access_token"), refresh: away.string("/refresh_token") }.expect_ended(&app).await;
    assert_eq!(list().await["sessions"], json!([current]));
    bobs.renew(&app).await;
}

#[tokio::test]
async fn a_change_of_password_revokes_only_the_invitations_sent_before_it() {
    let app = TestApp::start().await;
    let team = crate::codes::steps::Team::found(&app, ANN).await;
    let invite = async |access: &str, email: &str| {
        team.invite_as(&app, access, &[email]).await.expect(201);
        let key = parameter(app.last_mail(email).await.link(), "invitationKey");
        json!({"email": email, "password": PASSWORD, "invitationKey": key})
    };
    let thiefs = invite(&team.owner, "thief@example.com").await;
    let own = SignIn::open(&app, ANN, PASSWORD).await;
    change_password(&app, &own, PASSWORD, NEW_PASSWORD).await.expect(204);
    app.post("/api/v1/users", thiefs).await.expect(400);
    app.post("/api/v1/users", invite(&own.access, BOB).await).await.expect(201);
}
