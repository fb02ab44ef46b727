//! At the default limits, whatever a thief and a stranger have done, the owner regains her account and they lose it.
//!
//! Each episode has one owner, random attacks on her account, and a recovery by her or by support that follows the
//! manual.

use mailproof_tests::*;

use super::actor::{Actor, Stage};
use crate::ownership::steps::hiding;

const STOLEN: &str = "Her-first-password-1";
const THIEFS: &str = "The-thiefs-password-2";
const STRANGERS: &str = "The-strangers-password-3";
const REGAINED: &str = "Her-new-password-4";

struct Episode<'a> {
    stage: &'a Stage,
    number: u64,
    owner: Actor<'a>,
    thief: Actor<'a>,
    stranger: Actor<'a>,
    support: Actor<'a>,
    /// Her address, and the thief's.
    home: String,
    hideouts: [String; 3],
    id: String,
    refresh_tokens: Vec<String>,
}

#[tokio::test]
async fn at_the_default_limits_the_owner_regains_her_account_and_nobody_else_keeps_a_way_in() {
    let (seed, episodes) = (setting("MAILPROOF_MODEL_SEED", 1), setting("MAILPROOF_MODEL_EPISODES", 4));
    let modes = [TestApp::setup(), TestApp::setup().set("MAILPROOF_LOGIN_POLICY", "allow"), hiding()];
    let mut broken = Vec::new();
    for (mode, setup) in (0..).zip(modes) {
        let stage = Stage::new(setup, seed.wrapping_mul(3).wrapping_add(mode)).await;
        for number in 0..episodes {
            stage.log.replace(vec![format!("seed {seed}, mode {mode}, episode {number}")]);
            Box::pin(Episode::new(&stage, number).play()).await;
        }
        broken.extend(stage.broken.take());
    }
    assert_eq!(broken, [""; 0]);
}

impl<'a> Episode<'a> {
    fn new(stage: &'a Stage, number: u64) -> Self {
        let actor = |name, host| Actor { stage, name, ip: format!("2001:db8:{number:x}:{host}::1") };
        Self {
            stage,
            number,
            owner: actor("owner", 1),
            thief: actor("thief", 2),
            stranger: actor("stranger", 3),
            support: actor("support", 4),
            home: format!("owner{number}@example.com"),
            hideouts: [1, 2, 3].map(|hideout| format!("thief{number}.{hideout}@example.org")),
            id: String::new(),
            refresh_tokens: Vec::new(),
        }
    }

    /// It stops at the first broken promise that makes the rest meaningless.
    async fn play(mut self) -> Option<()> {
        self.id = self.sign_up().await?;
        for _ in 0..3 + self.stage.draw(10) {
            self.mischief().await;
        }
        if self.stage.draw(2) == 0 {
            self.repair().await
        } else {
            self.undo().await
        }
        let sign_in = self.choose_a_password().await?;
        self.try_everything_again(&sign_in).await
    }

    async fn register(&self, actor: &Actor<'_>, password: &str) -> Reply {
        let username = format!("{}{}_{}", actor.name, self.number, self.stage.draw(1000));
        actor
            .send("POST /api/v1/auth/register", json!({"username": username, "email": self.home, "password": password}))
            .await
    }

    /// A stranger may have been there first, or come in between. Gives her account's id.
    async fn sign_up(&self) -> Option<String> {
        let (Self { owner, stranger, stage, home, .. }, way) = (self, self.stage.draw(4));
        if way == 0 {
            let started = owner.send("POST /api/v1/users", json!({"email": home, "password": STOLEN})).await;
            let code = stage.app.last_mail(home).await.code();
            self.register(stranger, STRANGERS).await;
            let token = started.string("/emailVerificationToken");
            let done = owner.send_with("POST /api/v1/users/email-verification", json!({"otpCode": code}), &token).await;
            stage.promise(done.status == 201, "a proved mailbox beats an unverified claim")?;
        } else {
            if way == 1 {
                self.register(stranger, STRANGERS).await;
            }
            self.register(owner, STOLEN).await;
            if way == 2 {
                self.register(stranger, STRANGERS).await;
            }
            owner.send("POST /api/v1/auth/resend-verification-email", json!({"email": home})).await;
            let token = stage.newest(home, "/verify-email").await;
            stage.promise(token.is_some(), "she gets a link to verify with")?;
            owner.press("/verify-email", &token?, STOLEN).await;
        }
        stage.promise(stranger.login(home, STRANGERS).await.status != 200, "verifying ends a stranger's password")?;
        let signed_in = owner.login(home, STOLEN).await;
        stage.promise(signed_in.status == 200, "she can sign in once she has verified")?;
        Some(signed_in.string("/user/id"))
    }

    /// Where her account is now, which the thief knows too.
    async fn address(&self) -> String {
        let customer = self.stage.app.admin("GET", &format!("/api/Customers/{}", self.id), Value::Null).await;
        customer["email"].as_str().unwrap_or("nobody@example.org").to_owned()
    }

    async fn mischief(&mut self) {
        let (Self { owner, thief, stranger, stage, home, .. }, address) = (&*self, self.address().await);
        let hideout = &self.hideouts[stage.draw(3)];
        let forgot = async |actor: &Actor<'_>, email: &str| {
            actor.send("POST /api/v1/auth/forgot-password", json!({"email": email})).await
        };
        let open = async |actor: &Actor<'_>, mailbox: &str, page: &str, password: &str| {
            if let Some(token) = stage.newest(mailbox, page).await {
                actor.press(page, &token, password).await;
            }
        };
        match stage.draw(16) {
            // He moves the account, or only asks to. If he moves it to her address, she thinks that the mail is help
            // and presses its link.
            step @ 0..7 => {
                let (new, presser) = if step == 0 { (home, owner) } else { (hideout, thief) };
                for password in [STOLEN, THIEFS] {
                    let change = json!({"email": address, "password": password, "new_email": new});
                    if thief.send("POST /api/v1/auth/change-email", change).await.status == 200 && step != 1 {
                        open(presser, new, "/verify-email", STOLEN).await;
                    }
                }
            }
            7 => {
                forgot(thief, hideout).await;
                open(thief, hideout, "/reset-password", THIEFS).await;
            }
            8 => open(thief, hideout, "/undo-email-change", THIEFS).await,
            9 => {
                let replies = [thief.login(&address, STOLEN).await, thief.login(&address, THIEFS).await];
                self.refresh_tokens
                    .extend(replies.iter().filter_map(|reply| Some(reply["refresh_token"].as_str()?.into())));
            }
            // A decoy at her address, which she may fall for.
            step @ 10..13 => {
                self.register(stranger, STRANGERS).await;
                if step > 10 {
                    forgot(owner, home).await;
                    open(owner, home, "/reset-password", STOLEN).await;
                }
            }
            13 => {
                for _ in 0..11 {
                    stranger.login(home, STRANGERS).await;
                }
            }
            // He uses up the day's reset mails, and lets the last of them expire.
            14 => {
                for _ in 0..4 {
                    while forgot(stranger, home).await.status == 200 {}
                    stage.app.advance(HOUR).await;
                }
            }
            _ => stage.app.advance([MINUTE, HOUR, 5 * HOUR][stage.draw(3)]).await,
        }
    }

    /// She presses the newest undo link that works.
    async fn undo(&self) {
        for (page, token) in self.stage.links(&self.home).await.iter().rev() {
            if page == "/undo-email-change" && self.owner.press(page, token, REGAINED).await.status == 200 {
                return;
            }
        }
    }

    async fn repair(&self) {
        let (support, customer) = (&self.support, format!("/api/Customers/{}", self.id));
        if let Some(decoy) = self.stage.app.customer(&self.home).await["id"].as_str().filter(|id| *id != self.id) {
            support.send(&format!("DELETE /api/Customers/{decoy}"), json!({})).await;
        }
        let has_moved = self.address().await != self.home;
        support.send(&format!("PATCH {customer}"), json!({"emailVerified": false})).await;
        support.send(&format!("PUT {customer}/email"), json!({"email": self.home})).await;
        if !has_moved || self.stage.draw(2) == 0 {
            support.send(&format!("PATCH {customer}"), json!({"emailVerified": true})).await;
        }
    }

    /// Gives the reply to her next login.
    async fn choose_a_password(&self) -> Option<Reply> {
        let Self { owner, stage, home, .. } = self;
        let ask = || owner.send("POST /api/v1/auth/forgot-password", json!({"email": home}));
        if let Some(wait) = ask().await["retry_after"].as_u64() {
            stage.promise(wait <= HOUR, "strangers keep her from a reset for an hour at most")?;
            stage.app.advance(wait).await;
            stage.promise(ask().await.status == 200, "a Retry-After is true")?;
        }
        let token = stage.newest(home, "/reset-password").await.unwrap_or_default();
        owner.press("/reset-password", &token, REGAINED).await;
        let sign_in = owner.login(home, REGAINED).await;
        stage.promise(sign_in["user"]["id"] == self.id, "she regains the same account").map(|()| sign_in)
    }

    async fn try_everything_again(&self, sign_in: &Reply) -> Option<()> {
        let Self { owner, thief, stage, .. } = self;
        for hideout in &self.hideouts {
            for (page, token) in stage.links(hideout).await {
                thief.send(&format!("POST {page}"), json!({"token": token, "password": THIEFS})).await;
            }
        }
        let refresh = async |actor: &Actor<'_>, token: &str| {
            actor.send("PATCH /api/v1/me/sessions", json!({"refreshToken": token})).await
        };
        let renewed = refresh(owner, &sign_in.string("/refresh_token")).await;
        stage.promise(self.address().await == self.home, "the thief's links are dead")?;
        stage.promise(renewed.status == 200, "her sign-in stands")?;
        for token in &self.refresh_tokens {
            stage.promise(refresh(thief, token).await.status == 400, "the thief's sign-ins have ended")?;
        }
        for password in [STOLEN, THIEFS, STRANGERS] {
            stage.promise(thief.login(&self.home, password).await.status != 200, "earlier passwords open nothing")?;
        }
        owner.send("DELETE /api/v1/me/sessions", json!({"refreshToken": renewed["refreshToken"]})).await;
        Some(())
    }
}
