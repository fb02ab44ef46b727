//! Support stories at the console, which has no script of its own.

use mailproof_tests::*;

use super::chromium::Chromium;
use crate::console::steps::{SOURCE, with_held_mail};
use crate::delivery::steps::SentMail;

struct Desk {
    browser: Chromium,
    app: TestApp,
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn support_solves_five_common_cases_in_the_console() {
    let hooks = Receiver::start(|it| async move {
        axum::http::StatusCode::from_u16(if it.index == 0 { 410 } else { 200 }).unwrap()
    })
    .await;
    let setup = TestApp::setup()
        .proxied()
        .webhooks_to(&hooks)
        .set("MAILPROOF_DAILY_CAP", 13)
        .set("MAILPROOF_RECOVERY_RESERVE_PERCENT", 0);
    let desk = Desk { browser: Chromium::start().await, app: setup.start().await };
    let Desk { browser, app } = &desk;
    // After noon, a link that the cap holds back is still accepted.
    app.advance_past_midnight(13 * HOUR).await;
    let secret = app.staff("support").await.secret;

    browser.goto(format!("{}/console", app.url)).await.unwrap();
    for secret in ["wrong", &secret] {
        browser.fill("#name", "support").await;
        browser.fill("#secret", secret).await;
        browser.audit("console-sign-in").await;
        browser.click("main button").await;
        browser.sees("main", if secret == "wrong" { "don't match" } else { "Overview" }).await;
    }
    desk.typo().await;
    desk.bounce().await;
    desk.spent_limit().await;
    desk.held_mail_and_bypass().await;

    browser.click("nav a[href$=webhooks]").await;
    browser.sees("main", "410").await;
    browser.audit("console-webhooks").await;
    browser.click("button.replay").await;
    browser.sees(".done", "queued again").await;
    browser.click(".home").await;
    browser.sees(".tiles", "100%").await;
    browser.click("summary").await;
    browser.audit("console-overview").await;
    for (page, name) in [("?", "overview"), ("/find?q=bob&", "story")] {
        browser.goto(format!("{}/console{page}locale=ar", app.url)).await.unwrap();
        browser.audit(&format!("console-{name}-ar")).await;
    }

    browser.goto(&app.url).await.unwrap();
    browser.click("nav a[href$=console]").await;
    browser.sees("nav", "local-demo").await;
    desk.look_up("dee", "verified").await;
    desk.confirm("button.erase", None, "erased").await;
    app.customer("dee@example.com").await.expect(401);
    browser.click("nav button").await;
    browser.sees("h1", "Sign In").await;
    let Desk { browser, app } = desk;
    browser.finish(&[&app.url]).await;
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn an_admin_finds_a_person_by_reference_and_cancels_and_erases_their_verifications() {
    let desk =
        Desk { browser: Chromium::start().await, app: TestApp::setup().apps("[[app]]\nid = 'blog'").start().await };
    let Desk { browser, app } = &desk;
    let (server, request) =
        (app.server("default").await, |purpose| json!({"purpose": purpose, "reference": "user-17"}));
    app.server("blog").await.start("bo@example.com", request("sign_up")).await;
    app.test_server("default").await.start(ANN, request("sign_up")).await;
    server.start(ANN, json!({"purpose": "reset_password", "decoy": true})).await;
    server.start("ann.new@example.com", request("change_email")).await;
    for _ in 0..6 {
        server.start(ANN, request("sign_in")).await;
    }

    browser.goto(&app.url).await.unwrap();
    browser.click("nav a[href$=console]").await;
    desk.look_up("user-17", "Several apps").await;
    browser.audit("console-several-people").await;
    browser.click(".other-people form:nth-child(2) button").await;
    browser.sees(".person", "ann.new@example.com").await;
    desk.look_up(ANN, "A limit is used up").await;
    browser.sees(".timeline", "Decoy").await;
    browser.audit("console-person").await;
    desk.confirm("button.cancel_all", None, "canceled").await;
    for (page, name) in [("find?q", "person-ar"), ("person?action=erase_all&reference", "ask-person-ar")] {
        browser.goto(format!("{}/console/{page}=user-17&app=default&locale=ar", app.url)).await.unwrap();
        browser.audit(&format!("console-{name}")).await;
    }
    browser.goto(format!("{}/console/find?q={ANN}", app.url)).await.unwrap();
    desk.confirm("button.erase_all", None, "erased").await;
    assert_eq!(server.request("GET", "?reference=user-17").reply().await["data"], json!([]));
    let Desk { browser, app } = desk;
    browser.finish(&[&app.url]).await;
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn an_admin_sees_what_the_brake_holds_and_releases_it() {
    let desk = Desk { browser: Chromium::start().await, app: with_held_mail("both").await.0 };
    let Desk { browser, app } = &desk;
    browser.goto(&app.url).await.unwrap();
    browser.click("nav a[href$=console]").await;
    desk.look_up(ANN, "held by the brake").await;
    browser.audit("console-braked").await;
    for locale in ["ar", "en"] {
        browser.goto(format!("{}/console?locale={locale}", app.url)).await.unwrap();
        browser.sees(".slowed", SOURCE).await;
        browser.audit(&format!("console-slowed-{locale}")).await;
    }
    browser.click("button.release").await;
    browser.sees(".narrow", SOURCE).await;
    browser.audit("console-ask-release").await;
    browser.click("button.confirm").await;
    browser.sees(".done", "no longer slowed").await;
    app.advance(MINUTE).await;
    assert_eq!(app.mails(ANN).await.len(), 1);
    let Desk { browser, app } = desk;
    browser.finish(&[&app.url]).await;
}

impl Desk {
    async fn look_up(&self, text: &str, advice: &str) {
        self.app.advance(0).await;
        self.browser.fill("header input[name=q]", text).await;
        self.browser.click(".search button").await;
        self.browser.sees(".advice", advice).await;
    }

    /// Presses a button that asks first, and goes through with it.
    async fn confirm(&self, button: &str, reason: Option<&str>, done: &str) {
        self.browser.click(button).await;
        self.browser.sees("button.confirm", "").await;
        if let Some(reason) = reason {
            self.browser.fill("#reason", reason).await;
            self.browser.audit("console-ask").await;
        }
        self.browser.click("button.confirm").await;
        self.browser.sees(".done", done).await;
    }

    async fn resend_and_verify(&self, email: &str) {
        self.browser.click(".advice button.resend").await;
        self.browser.sees(".done", "A new email is queued").await;
        self.app.advance(70).await;
        self.app.press(self.app.last_mail(email).await.link()).await.expect(200);
        assert!(self.app.is_verified(email).await);
    }

    async fn typo(&self) {
        self.app.unverified("ann", "ann@gmail.con").await;
        self.look_up("ann@gmail.com", "email went to ann@gmail.con").await;
        self.browser.click(".advice button").await;
        self.browser.sees(".advice", "typo of ann@gmail.com").await;
        self.browser.audit("console-typo").await;
        self.confirm(".advice button", None, "corrected").await;
        self.resend_and_verify("ann@gmail.com").await;
    }

    async fn bounce(&self) {
        self.app.unverified("bob", "bob@example.com").await;
        SentMail::newest(&self.app).await.bounces(&self.app, "Permanent").await;
        self.look_up("bob", "bounced").await;
        self.browser.sees(".timeline", "550").await;
        self.browser.audit("console-bounce").await;
        self.confirm(".advice button", None, "emailed again").await;
        self.resend_and_verify("bob@example.com").await;
    }

    async fn spent_limit(&self) {
        let email = "cy@example.com";
        self.app.unverified("cyd", email).await;
        while self.app.resend(email).await.status == 200 {}
        self.look_up(email, "A limit is used up").await;
        self.browser.sees("main", "until").await;
        self.browser.audit("console-limit").await;
        self.browser.click(".advice button").await;
        self.browser.sees(".done", "cleared").await;
        self.resend_and_verify(email).await;
    }

    async fn held_mail_and_bypass(&self) {
        for name in ["eve", "fay", "dee"] {
            self.app.unverified(name, &format!("{name}@example.com")).await;
            self.app.advance(0).await;
        }
        self.look_up("dee", "held because the daily sending cap is reached").await;
        self.browser.audit("console-held").await;
        self.confirm(".advice button", Some("Wrote to us from this address"), "verified").await;
        self.browser.sees(".timeline", "Wrote to us from this address").await;
        self.browser.audit("console-bypass").await;
        self.app.login("dee", PASSWORD).await.expect(200);
    }
}
