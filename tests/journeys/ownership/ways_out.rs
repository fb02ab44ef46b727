//! A stranger registers Ann's address first, and she gets it back: by each way, under each policy.

use mailproof_tests::*;

use super::steps::*;

/// The sign-ins and tokens that the stranger has collected.
struct Stranger<'a> {
    app: &'a TestApp,
    sign_ins: Vec<SignIn>,
    /// Each with the page that takes it.
    tokens: Vec<(&'static str, String)>,
}

impl<'a> Stranger<'a> {
    async fn squat(app: &'a TestApp) -> Self {
        app.unverified("stranger", ANN).await;
        let mut stranger = Self { app, sign_ins: Vec::new(), tokens: Vec::new() };
        if app.login("stranger", PASSWORD).await.status == 200 {
            stranger.sign_in().await;
        }
        stranger
    }

    async fn sign_in(&mut self) {
        self.sign_ins.push(SignIn::open(self.app, "stranger", PASSWORD).await);
    }

    async fn begin_a_change(&mut self) {
        let link = change_link(self.app, "stranger", "pending@example.org").await;
        self.tokens.push(("/verify-email", parameter(&link, "token")));
    }

    /// Ann has set [`NEW_PASSWORD`].
    async fn expect_shut_out(self) {
        let app = self.app;
        let anns = app.login(ANN, NEW_PASSWORD).await.expect(200);
        assert_eq!(anns["user"]["email_verified"], true);

        app.login(ANN, PASSWORD).await.expect(401);
        assert_ne!(app.login("stranger", PASSWORD).await.status, 200);
        for sign_in in &self.sign_ins {
            sign_in.expect_ended(app).await;
        }
        for (page, token) in &self.tokens {
            app.post_form(page, &[("token", token), ("password", PASSWORD)]).await.expect(400);
        }
        // An account that is still the stranger's own may move, and Ann's must not move with it.
        change(app, "stranger", PASSWORD, "last-try@example.org").await;
        for mail in app.mails("last-try@example.org").await {
            app.press(mail.link()).await.expect(200);
        }

        let still = app.me(&anns.string("/access_token")).await.expect(200);
        assert_eq!(json!([still["email"], still["emailVerified"]]), json!([ANN, true]));
    }
}

/// `restrict` differs from `allow` only in a token's scope.
async fn in_each_mode(way_out: impl AsyncFn(&TestApp)) {
    for setup in [TestApp::setup(), TestApp::setup().set("MAILPROOF_LOGIN_POLICY", "allow"), hiding()] {
        way_out(&setup.start().await).await;
    }
}

#[tokio::test]
async fn the_owner_gets_a_squatted_address_back_by_a_reset() {
    in_each_mode(async |app| {
        let stranger = Stranger::squat(app).await;

        recover(app, ANN).await;

        stranger.expect_shut_out().await;
    })
    .await;
}

#[tokio::test]
async fn the_owner_gets_a_squatted_address_back_by_not_me() {
    in_each_mode(async |app| {
        let stranger = Stranger::squat(app).await;

        app.press(&not_me_link(app, ANN).await).await.expect(200);
        let own = json!({"username": "ann", "email": ANN, "password": NEW_PASSWORD});
        app.post("/api/v1/auth/register", own).await.expect(201);
        app.press(app.last_mail(ANN).await.link()).await.expect(200);

        stranger.expect_shut_out().await;
    })
    .await;
}

#[tokio::test]
async fn the_owner_gets_a_squatted_address_back_by_verifying_and_then_a_reset() {
    in_each_mode(async |app| {
        let mut stranger = Stranger::squat(app).await;
        app.press(app.last_mail(ANN).await.link()).await.expect(200);
        stranger.sign_in().await;
        stranger.begin_a_change().await;

        recover(app, ANN).await;

        stranger.expect_shut_out().await;
    })
    .await;
}

#[tokio::test]
async fn the_owner_gets_a_squatted_address_back_by_undo_whatever_the_stranger_does_after_moving_it() {
    in_each_mode(async |app| {
        let mut stranger = Stranger::squat(app).await;
        app.press(app.last_mail(ANN).await.link()).await.expect(200);
        let undo = move_account(app, ANN, BOB).await;
        let later_undo = move_account(app, BOB, ELSEWHERE).await;
        reset(app, &reset_token(app, ELSEWHERE).await, PASSWORD).await.expect(200);
        stranger.tokens.push(("/undo-email-change", parameter(&later_undo, "token")));
        stranger.tokens.push(("/reset-password", reset_token(app, ELSEWHERE).await));
        stranger.sign_in().await;
        stranger.begin_a_change().await;
        app.unverified("in_the_way", ANN).await;

        app.press(&undo).await.expect(200);
        recover(app, ANN).await;

        stranger.expect_shut_out().await;
    })
    .await;
}
