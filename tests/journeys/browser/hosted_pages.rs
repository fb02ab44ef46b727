//! The hosted pages' headers and buttons, without a browser.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use mailproof_tests::{DAY, PASSWORD, Reply, json};
use sha2::{Digest, Sha256};

use super::shop;

const SITE: &str = "https://fern.example";

#[track_caller]
fn assert_german_shop(page: &Reply) {
    assert!(page.text.contains(r#"<html lang="de""#) && page.text.contains(shop::NAME_IN_HTML), "{page:?}");
}

#[tokio::test]
async fn every_route_of_the_pages_has_a_strict_policy_no_referrer_and_no_caching() {
    let app = shop::setup(SITE).start().await;
    let mail = shop::register(&app, "shop", "ann", "en").await;
    let mut pages = vec![
        (app.get(mail.link_to("not-me")).await.expect(200), true),
        (app.get(mail.link()).await.expect(200), true),
        (app.press(mail.link()).await.expect(200), true),
        (app.press(mail.link_to("not-me")).await.expect(409), true),
    ];
    for path in
        ["verify-email", "resend-verification", "not-me", "forgot-password", "reset-password", "undo-email-change"]
    {
        pages.push((app.get(&format!("/{path}")).await, false));
        pages.push((app.post_form(&format!("/{path}"), &[]).await.expect(400), false));
    }
    pages.push((app.get("/invitation").await.expect(400), false));
    pages.push((app.get("/verify-email/elsewhere").await.expect(404), false));

    for (page, has_logo) in pages {
        let style = page.text.split_once("<style>").unwrap().1.split_once("</style>").unwrap().0;
        let policy = format!(
            "default-src 'none'; style-src 'sha256-{}'; img-src data:{}; form-action 'self'; \
             frame-ancestors 'none'; base-uri 'none'",
            STANDARD.encode(Sha256::digest(style)),
            if has_logo { " https://fern.example" } else { "" }
        );
        for (name, value) in [
            ("content-security-policy", Some(policy.as_str())),
            ("content-type", Some("text/html; charset=utf-8")),
            ("referrer-policy", Some("no-referrer")),
            ("cache-control", Some("no-store")),
            ("x-content-type-options", Some("nosniff")),
            ("x-frame-options", Some("DENY")),
            ("set-cookie", None),
        ] {
            assert_eq!(page.header(name), value, "{page:?}");
        }
        // A browser prefers the meta tag to the header.
        assert!(page.text.contains(r#"<meta name="referrer" content="no-referrer">"#));
    }
}

#[tokio::test]
async fn an_expired_links_button_mails_a_new_link_in_the_same_look_and_language() {
    let app = shop::setup(SITE).start().await;
    let old = shop::register(&app, "shop", "ann", "de").await;
    app.advance(DAY + 1).await;

    let expired = app.get(old.link()).await.expect(410);
    assert_german_shop(&expired);
    app.post_form("/verify-email", &[("token", &old.token())]).await.expect(410);
    app.post_form("/resend-verification", &[("token", &"A".repeat(32))]).await.expect(400);
    assert_eq!(app.all_mails().await.len(), 1);

    assert_german_shop(&app.submit(old.link(), &expired, &[]).await.expect(200));
    assert!(!app.is_verified("ann@example.com").await);
    let new = app.last_mail("ann@example.com").await;
    assert_eq!((&new.subject, &new.from), (&old.subject, &old.from));
    app.press(new.link()).await.expect(200);
    assert!(app.is_verified("ann@example.com").await);

    assert!(app.press(old.link()).await.expect(200).text.contains("Bereits bestätigt"));
    assert_eq!(app.all_mails().await.len(), 2);
}

#[tokio::test]
async fn a_refused_resend_keeps_the_apps_look_and_the_language() {
    let app = shop::setup(SITE).set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 1).start().await;
    let old = shop::register(&app, "shop", "ann", "de").await;
    app.advance(DAY + 1).await;
    app.press(old.link()).await.expect(200);

    let refused = app.press(old.link()).await.expect(429);
    assert!(refused.header("retry-after").is_some());
    assert_eq!(app.all_mails().await.len(), 2);
    assert_german_shop(&refused);
}

#[tokio::test]
async fn a_used_reset_links_page_keeps_the_apps_look_and_the_language() {
    let app = shop::setup(SITE).start().await;
    shop::register(&app, "shop", "ann", "de").await;
    app.post("/api/v1/auth/forgot-password", json!({"email": "ann@example.com"})).await.expect(200);
    let mail = app.last_mail("ann@example.com").await;
    let form = app.get(mail.link()).await.expect(200);
    assert_german_shop(&app.submit(mail.link(), &form, &[("password", PASSWORD)]).await.expect(200));

    assert_german_shop(&app.get(mail.link()).await.expect(400));
    assert_german_shop(&app.submit(mail.link(), &form, &[("password", "Another-Pass-456")]).await.expect(400));
}

#[tokio::test]
async fn the_done_page_goes_on_to_the_apps_continue_url() {
    let app = shop::setup(SITE).start().await;
    for (app_id, onward) in [
        ("shop", Some("https://fern.example/welcome")),
        ("mobile", Some("myapp://welcome?from=mail&amp;step=2")),
        ("default", None),
    ] {
        let mail = shop::register(&app, app_id, app_id, "en").await;
        assert!(mail.link().starts_with(&app.url) && !mail.html.contains("myapp:"));
        // Only the app's own setting counts, or the page could send people to any site.
        let fields = [("token", &*mail.token()), ("continue_url", "https://other.example/")];
        let done = app.post_form("/verify-email", &fields).await.expect(200);
        let link = done.text.split_once(r#"<a class="button" href=""#).map(|(_, rest)| rest.split_once('"').unwrap().0);
        assert_eq!(link, onward);
    }
}
