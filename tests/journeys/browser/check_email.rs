//! The verification API's hosted page and mail, in a browser.

use mailproof_tests::{Client, Reply, Server, TestApp, eventually, json};
use thirtyfour::prelude::*;

use super::chromium::Chromium;
use super::shop;

struct Visit {
    browser: Chromium,
    app: TestApp,
    server: Server,
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn the_check_email_page_works_with_or_without_javascript() {
    let site = shop::site().await;
    let app = shop::setup(&site.url).start().await;
    let visit = Visit { browser: Chromium::start().await, server: app.server("shop").await, app };
    visit.by_keyboard_without_javascript().await;
    visit.right_to_left().await;
    visit.with_the_link_pressed_in_a_second_browser(&site.url).await;
    visit.going_wrong().await;
    visit.browser.finish(&[&visit.app.url, &site.url]).await;
    assert!(site.received().iter().all(|it| it.path == "/favicon.ico" || !it.headers.contains_key("referer")));
}

impl Visit {
    async fn open(&self, email: &str, locale: &str) -> Reply {
        let verification = self.server.start(email, json!({"locale": locale})).await;
        self.browser.goto(verification.string("/page_url")).await.unwrap();
        verification
    }

    async fn audit_without_javascript(&self, name: &str) {
        self.browser.allow_scripts(true).await;
        self.browser.audit(name).await;
        self.browser.allow_scripts(false).await;
    }

    async fn keys(&self, keys: impl Into<TypingData>) {
        self.browser.action_chain().send_keys(keys).perform().await.unwrap();
    }

    async fn is_back_at_the_shop(browser: &Chromium, verification: &Reply) {
        browser.sees("body", "Welcome to the shop").await;
        let query = format!("verification={}", verification.string("/id"));
        assert_eq!(browser.current_url().await.unwrap().query(), Some(query.as_str()));
    }

    async fn by_keyboard_without_javascript(&self) {
        let (browser, email) = (&self.browser, "ann@example.com");
        browser.allow_scripts(false).await;
        let verification = self.open(email, "en").await;
        browser.sees("header", shop::NAME).await;
        browser.sees("#wait", "second").await;
        self.audit_without_javascript("check-email").await;
        self.app.advance(30).await;
        self.keys(Key::Tab + Key::Tab + Key::Tab + Key::Enter).await;
        browser.sees("[role=status]", "").await;
        assert_eq!(self.app.mails(email).await.len(), 2);

        self.keys(Key::Tab + "012345" + Key::Enter).await;
        browser.sees("#error", "Tries left").await;
        self.audit_without_javascript("check-email-wrong-code").await;
        // The field has the focus again.
        self.keys(TypingData::from(self.app.last_mail(email).await.code()) + Key::Enter).await;
        Self::is_back_at_the_shop(browser, &verification).await;
        browser.goto(format!("{}/_dev/inbox/1", self.app.url)).await.unwrap();
        self.audit_without_javascript("mail-verification").await;
    }

    async fn right_to_left(&self) {
        self.open("layla@gmail.con", "ar").await;
        self.browser.sees("b", "layla@gmail.com").await;
        for (selector, direction) in [("h1", "rtl"), (".well", "ltr"), ("#code", "ltr")] {
            assert_eq!(self.browser.sees(selector, "").await.css_value("direction").await.unwrap(), direction);
        }
        self.audit_without_javascript("check-email-ar").await;
    }

    async fn with_the_link_pressed_in_a_second_browser(&self, site: &str) {
        let phone = Chromium::start().await;
        self.browser.allow_scripts(true).await;
        let verification = self.open("bo@example.com", "en").await;
        phone.goto(self.app.last_mail("bo@example.com").await.link()).await.unwrap();
        phone.audit("verification-confirm").await;
        self.browser.sees("h1", "Check your email").await;
        phone.click("main button").await;
        Self::is_back_at_the_shop(&phone, &verification).await;
        Self::is_back_at_the_shop(&self.browser, &verification).await;
        phone.finish(&[&self.app.url, site]).await;
    }

    async fn going_wrong(&self) {
        let (browser, app): (_, &Client) = (&self.browser, &self.app);
        let verification = self.open("bounce@simulator.amazonses.com", "en").await;
        browser.sees(".error", "couldn't deliver").await;
        browser.audit("check-email-bounced").await;
        browser.click(".back a").await;
        Self::is_back_at_the_shop(browser, &verification).await;

        let verification = self.open("cy@example.com", "en").await;
        browser.goto(app.last_mail("cy@example.com").await.link_to("not-me")).await.unwrap();
        browser.click("main button").await;
        eventually("the cancel", || async {
            (self.server.fetch(&verification).await["status"] == "canceled").then_some(())
        })
        .await;
        browser.goto(verification.string("/page_url")).await.unwrap();
        browser.sees("h1", "This verification was canceled").await;
        browser.audit("verification-canceled").await;
    }
}
