//! Every hosted page and every mail, reached in a browser the way that a person comes to it.
//! Pages are loaded and used with JavaScript off; it is on only while one is audited.

use std::collections::BTreeSet;

use mailproof_shared::operations::bounce::{Feedback, record_feedback};
use mailproof_shared::values::Address;
use mailproof_tests::{AwsReply, DAY, HOUR, Mail, PASSWORD, Send, TestApp, json, parameter};
use thirtyfour::prelude::*;

use super::chromium::Chromium;
use super::shop;

struct Tour {
    browser: Chromium,
    app: TestApp,
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn every_page_and_mail_is_accessible_and_works_without_javascript() {
    let site = shop::site().await;
    let app = shop::setup(&site.url).set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 2).proxied().start().await;
    let tour = Tour { browser: Chromium::start().await, app };

    tour.verifying().await;
    tour.disowning().await;
    tour.changing_the_address_and_back().await;
    tour.resetting_the_password().await;
    tour.meeting_a_rival().await;
    tour.being_invited().await;
    tour.reading_other_languages().await;
    tour.coming_too_late().await;
    tour.going_astray().await;

    let hiding = shop::setup(&site.url).set("MAILPROOF_HIDE_ACCOUNTS", true).start().await;
    hiding.press(shop::register(&hiding, "shop", "ann", "en").await.link()).await.expect(200);
    hiding.resend("ann@example.com").await.expect(200);
    let mail = hiding.last_mail("ann@example.com").await;
    tour.read(&hiding, &mail, "mail-account-exists").await;
    tour.open(mail.link()).await;
    assert_eq!(tour.browser.value("#email").await, "ann@example.com");

    let Tour { browser, app } = tour;
    browser.finish(&[&app.url, &hiding.url, &site.url]).await;
    let requests = site.received();
    let paths: BTreeSet<&str> = requests.iter().map(|request| request.path.as_str()).collect();
    assert_eq!(paths.into_iter().filter(|path| *path != "/favicon.ico").collect::<Vec<_>>(), ["/logo.svg", "/welcome"]);
    for request in requests.iter().filter(|request| request.path != "/favicon.ico") {
        assert_eq!(request.headers.get("referer"), None, "{}", request.path);
    }
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn each_purposes_mail_and_pages_are_accessible() {
    let site = shop::site().await;
    let tour = Tour { app: shop::setup(&site.url).start().await, browser: Chromium::start().await };
    let detail = "detail=Delete+the+project+Atlas+at+atlas.example.com";
    // One purpose has every page. The others differ from it only in their words.
    let every_page = ["mail-code", "check-both", "check-wrong-code", "confirm", "verified", "ended-expired"];
    let every_page = [&every_page[..], &["disown", "disowned", "too-late", "elsewhere", "used"]].concat();
    for (purpose, locale, more, names) in [
        ("confirm", "en", detail, &every_page[..]),
        ("sign_in", "ar", "test=true", &["mail-both", "check-both", "check-delayed", "elsewhere"]),
        ("invite", "ar", detail, &["mail-link", "confirm"]),
        ("reset_password", "de", "", &["mail-both", "check-code"]),
        ("change_email", "fr", "", &["mail-both", "check-undelivered"]),
        ("subscribe", "ja", "", &["mail-link", "check-link"]),
        ("sign_up", "es", "test=true", &["confirm"]),
    ] {
        let index = format!("{}/_dev/preview?app=shop&purpose={purpose}&locale={locale}&{more}", tour.app.url);
        for name in names {
            tour.open(&index.replace('?', &format!("/{name}?"))).await;
            tour.is_at(&format!("{purpose}-{name}-{locale}"), "").await;
        }
    }

    tour.open(&format!("{}/_dev/preview", tour.app.url)).await;
    tour.is_at("preview", "Preview").await;
    tour.browser.find(By::Id("purpose")).await.unwrap().send_keys("sign_in").await.unwrap();
    tour.press().await;
    tour.browser.sees("main ul", "Sign in to Mailproof").await;
    tour.browser.click("a[href*='/confirm?']").await;
    tour.browser.sees("h1", "Sign in to your account").await;
    tour.press().await;
    tour.browser.sees("h1", "Sign in to your account").await;
    tour.browser.finish(&[&tour.app.url, &site.url]).await;
}

impl Tour {
    async fn open(&self, url: &str) {
        self.browser.allow_scripts(false).await;
        self.browser.goto(url).await.unwrap();
    }

    async fn is_at(&self, name: &str, heading: &str) {
        self.browser.sees("h1", heading).await;
        self.browser.allow_scripts(true).await;
        self.browser.audit(name).await;
        self.browser.allow_scripts(false).await;
    }

    async fn press(&self) {
        self.browser.click("main button, main .button").await;
    }

    async fn read(&self, stack: &TestApp, mail: &Mail, name: &str) {
        let index = stack.all_mails().await.iter().position(|captured| captured.0 == mail.0).unwrap();
        self.open(&format!("{}/_dev/inbox/{}", stack.url, index + 1)).await;
        self.is_at(name, "").await;
    }

    async fn register(&self, username: &str) -> Mail {
        shop::register(&self.app, "shop", username, "en").await
    }

    /// Does what a mail scanner does with a link: loads it with scripts on, and lets them run.
    async fn scan(&self, link: &str) {
        self.app.all_mails().await;
        self.app.proxy().take_calls();
        self.browser.allow_scripts(true).await;
        self.browser.goto(link).await.unwrap();
        let settle = "setTimeout(arguments[0], 0, document.querySelectorAll('script, [http-equiv], [onload]').length)";
        assert_eq!(self.browser.execute_async(settle, Vec::new()).await.unwrap().json(), 0);
        let mut calls = self.app.proxy().take_calls();
        calls.retain(|call| ["verify", "session"].contains(&call.function.as_str()));
        assert!(!calls.is_empty());
        assert!(calls.iter().all(|call| call.operation.contains("Get") || call.operation == "Query"), "{calls:?}");
    }

    async fn verifying(&self) {
        let mail = self.register("ann").await;
        self.read(&self.app, &mail, "mail-verify-link").await;
        self.scan(mail.link()).await;
        self.scan(mail.link_to("not-me")).await;
        assert!(!self.app.is_verified("ann@example.com").await);

        self.open(mail.link()).await;
        self.is_at("confirm", "Verify your email address").await;
        let logo = self.browser.sees("header img", "").await;
        assert_eq!(logo.prop("naturalWidth").await.unwrap().as_deref(), Some("40"));
        self.press().await;
        self.is_at("verified", "Email verified").await;
        assert!(self.app.is_verified("ann@example.com").await);
        self.press().await;
        self.browser.sees("body", "Welcome to the shop").await;

        self.open(mail.link()).await;
        self.is_at("already-verified", "Already verified").await;
        self.open(mail.link_to("not-me")).await;
        self.is_at("disown-too-late", "This address is already verified").await;
        self.press().await;
        self.browser.sees("h1", "Reset your password").await;
        self.browser.sees("header", shop::NAME).await;
    }

    async fn disowning(&self) {
        self.open(self.register("bob").await.link_to("not-me")).await;
        self.is_at("disown", "Didn't sign up?").await;
        self.press().await;
        self.is_at("disowned", "Sign-up canceled").await;
        self.app.customer("bob@example.com").await.expect(401);
    }

    async fn changing_the_address_and_back(&self) {
        let lost = shop::change_address(&self.app, "ann", "cat@example.com").await;
        self.app.verified("cat", "cat@example.com").await;
        self.open(lost.link()).await;
        self.is_at("address-taken", "This address is already in use").await;

        self.app.press(shop::change_address(&self.app, "ann", "ann@example.org").await.link()).await.expect(200);
        let notice = self.app.last_mail("ann@example.com").await;
        self.read(&self.app, &notice, "mail-address-changed").await;
        self.scan(notice.link()).await;
        self.open(notice.link()).await;
        self.is_at("undo", "Undo the change of address?").await;
        self.press().await;
        self.is_at("undone", "Your address is restored").await;
        assert!(self.app.is_verified("ann@example.com").await);
        self.read(&self.app, &self.app.last_mail("ann@example.org").await, "mail-change-undone").await;
        self.app.advance(HOUR).await;
        self.open(notice.link()).await;
        self.is_at("undone-earlier", "Your address is restored").await;
        self.press().await;
        self.is_at("reset-sent", "Check your inbox").await;
    }

    async fn resetting_the_password(&self) {
        let mail = self.app.last_mail("ann@example.com").await;
        self.read(&self.app, &mail, "mail-reset-password").await;
        self.scan(mail.link()).await;
        self.open(mail.link()).await;
        self.is_at("reset-password", "Choose a new password").await;
        self.browser.fill("#password", "no capitals or digits").await;
        self.press().await;
        self.browser.sees(".error", "doesn't meet the requirements").await;
        self.is_at("reset-password-refused", "Choose a new password").await;
        self.browser.fill("#password", "Another Pass 456!").await;
        self.press().await;
        self.is_at("password-changed", "Password changed").await;
        self.app.login("ann", "Another Pass 456!").await.expect(200);

        self.open(mail.link()).await;
        self.is_at("reset-link-invalid", "This link no longer works").await;
        self.press().await;
        self.is_at("forgot-password", "Reset your password").await;
        self.browser.sees("header", shop::NAME).await;
        // A browser accepts a domain with no dot, and SES does not.
        self.browser.fill("#email", "ann@example").await;
        self.press().await;
        self.browser.sees(".error", "Enter a valid email address").await;
        self.is_at("forgot-password-refused", "Reset your password").await;
        self.browser.fill("#email", "ann@example.com").await;
        self.press().await;
        self.browser.sees("h1", "Check your inbox").await;
        assert_ne!(self.app.last_mail("ann@example.com").await.token(), mail.token());

        self.app.unverified("typist", "typist@gmail.com").await;
        self.open(&format!("{}/forgot-password", self.app.url)).await;
        self.browser.fill("#email", "typist@gmail.con").await;
        self.press().await;
        self.browser.sees("main", "typist@gmail.com").await;
        self.is_at("reset-sent-typo", "Check your inbox").await;
        self.press().await;
        self.app.wait_for_mail("typist@gmail.com", 2).await;
    }

    async fn meeting_a_rival(&self) {
        let (app, other) = (&self.app, "Another Pass 456!");
        let contest =
            async |email: &str| app.post("/api/v1/users", json!({"email": email, "password": other})).await.expect(409);
        self.open(self.register("hal").await.link()).await;
        contest("hal@example.com").await;
        self.press().await;
        self.is_at("verified-without-password", "Email verified").await;

        let mail = self.register("ida").await;
        contest("ida@example.com").await;
        self.open(mail.link()).await;
        self.is_at("contested", "Verify your email address").await;
        self.browser.fill("#password", PASSWORD).await;
        self.press().await;
        self.browser.sees("h1", "Email verified").await;

        let id = app.login("ida", PASSWORD).await.string("/user/id");
        app.press(shop::change_address(app, "ida", "ida@example.org").await.link()).await.expect(200);
        let undo = app.last_mail("ida@example.com").await;
        app.verified("decoy", "ida@example.com").await;
        self.open(undo.link()).await;
        self.is_at("undo-and-evict", "Undo the change of address?").await;

        app.admin("PATCH", &format!("/api/Customers/{id}"), json!({"emailVerified": false})).await.expect(200);
        app.post("/api/v1/auth/forgot-password", json!({"email": "ida@example.org"})).await.expect(200);
        self.open(app.last_mail("ida@example.org").await.link()).await;
        self.is_at("reset-new-account", "Choose a new password").await;
        self.browser.fill("#password", other).await;
        self.browser.click(".choice").await;
        self.press().await;
        self.browser.sees("h1", "Password changed").await;
        assert_eq!(app.login("ida", other).await["user"]["id"], id);
    }

    async fn being_invited(&self) {
        let app = &self.app;
        let owner = json!({"email": "dee@example.com", "password": PASSWORD, "organization": {"name": "Northwind"}, "app": "shop"});
        let token = app.post("/api/v1/users", owner).await.expect(201).string("/emailVerificationToken");
        let mail = app.last_mail("dee@example.com").await;
        self.read(app, &mail, "mail-verify-code").await;
        app.send_code(&token, mail.code()).await.expect(201);
        let access = app.login("dee@example.com", PASSWORD).await.expect(200).string("/access_token");
        let me = app.request("GET", "/api/v1/me").bearer_auth(access).reply().await;
        let invitations = format!("/api/v1/organizations/{}/invitations/email", me.string("/organization/id"));
        app.admin("POST", &invitations, json!({"invitees": [{"email": "eve@example.com"}]})).await.expect(201);

        let mail = app.last_mail("eve@example.com").await;
        self.read(app, &mail, "mail-invitation").await;
        self.open(mail.link()).await;
        self.is_at("invitation", "You're invited").await;
        self.browser.sees("code", &parameter(mail.link(), "invitationKey")).await;
    }

    async fn reading_other_languages(&self) {
        for (username, locale, heading, direction) in
            [("layla", "ar", "أكّد بريدك الإلكتروني", "rtl"), ("yuki", "ja", "メールアドレスの確認", "ltr")]
        {
            let mail = shop::register(&self.app, "default", username, locale).await;
            self.read(&self.app, &mail, &format!("mail-verify-link-{locale}")).await;
            assert_eq!(self.direction_of(".card").await, direction);
            self.open(mail.link()).await;
            self.is_at(&format!("confirm-{locale}"), heading).await;
            assert_eq!(self.direction_of("h1").await, direction);
            assert_eq!(self.direction_of(".well").await, "ltr");
        }
    }

    async fn direction_of(&self, selector: &str) -> String {
        self.browser.find(By::Css(selector)).await.unwrap().css_value("direction").await.unwrap()
    }

    async fn coming_too_late(&self) {
        let (slow, bounced) = (self.register("fay").await, self.register("gus").await);
        self.app.advance(DAY + 1).await;
        self.open(slow.link()).await;
        self.is_at("expired", "This link has expired").await;
        self.press().await;
        self.is_at("resent", "Check your inbox").await;
        self.app.resend("fay@example.com").await.expect(200);
        self.open(slow.link()).await;
        self.press().await;
        self.is_at("too-many-requests", "Too many attempts").await;
        assert_eq!(self.app.mails("fay@example.com").await.len(), 3);

        let engine = self.app.stack.environment("mailer").await.unwrap().engine;
        let address = Address::parse("gus@example.com").unwrap();
        record_feedback(&engine, &address, Feedback::HardBounce, "no such mailbox", None).await.unwrap();
        self.open(bounced.link()).await;
        self.press().await;
        self.is_at("undeliverable", "We can't email this address").await;
    }

    async fn going_astray(&self) {
        for (path, name, heading) in [
            ("/verify-email?token=cut", "invalid-link", "This link isn't valid"),
            ("/resend-verification", "bad-request", "That didn't work"),
            ("/verify-email/elsewhere", "not-found", "Page not found"),
        ] {
            self.open(&format!("{}{path}", self.app.url)).await;
            self.is_at(name, heading).await;
        }

        let mail = self.app.last_mail("fay@example.com").await;
        let down = || AwsReply::error(500, "InternalServerError", "injected");
        self.app.proxy().answer_instead(move |call| (call.function == "verify").then(down));
        self.open(mail.link()).await;
        self.is_at("unavailable", "Something went wrong").await;
        self.app.proxy().stop_intercepting();
        self.open(mail.link()).await;
        self.press().await;
        self.browser.sees("h1", "Email verified").await;
    }
}
