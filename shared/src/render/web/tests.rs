use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};

use super::*;
use crate::render::PasswordRule;
use crate::render::preview::account_pages;

fn pages(text: &str) -> impl Iterator<Item = Page> {
    account_pages(text).into_iter().map(|(_, page)| page)
}

fn english(page: Page) -> String {
    page.render(&Brand::default(), Language::English).unwrap().html
}

#[test]
fn every_page_has_one_heading_and_states_its_language_and_direction() {
    for page in pages("jo@example.com") {
        for language in Language::ALL {
            let html = page.render(&Brand::default(), language).unwrap().html;
            let direction = if language == Language::Arabic { "rtl" } else { "ltr" };
            assert!(html.contains(&format!(r#"lang="{}" dir="{direction}""#, language.tag())));
            assert_eq!(html.matches("<h1").count(), 1);
            assert!(!html.contains("<script") && !html.contains("http-equiv") && !html.contains(" style="));
        }
    }
}

#[test]
fn text_from_users_and_apps_stays_text() {
    let text = r#""><script>"#;
    let brand =
        Brand { name: Some(text.into()), footer: Some(text.into()), color: Some(text.into()), ..Brand::default() };
    for page in pages(text) {
        for language in [Language::English, Language::Arabic] {
            assert!(!page.render(&brand, language).unwrap().html.contains("<script"));
        }
    }
}

#[test]
fn each_form_posts_its_fields_to_its_relative_route() {
    let (token, email, app) = (|| "t".to_owned(), || "e".to_owned(), || "a".to_owned());
    let rule = PasswordRule::Length;
    for (page, action, fields) in [
        (Page::Confirm { token: token(), email: email() }, "verify-email", &["token"][..]),
        (Page::Expired { token: token(), app: app() }, "resend-verification", &["app", "token"]),
        (Page::Disown { token: token(), email: email() }, "not-me", &["token"]),
        (Page::Undo { token: token(), email: email() }, "undo-email-change", &["token"]),
        (Page::Undone { email: email(), app: app() }, "forgot-password", &["app", "email"]),
        (Page::ForgotPassword { email: email(), app: app(), bad_address: false }, "forgot-password", &["app", "email"]),
        (
            Page::ResetPassword { token: token(), email: email(), rule, refused: false },
            "reset-password",
            &["password", "token"],
        ),
    ] {
        let html = english(page);
        let (_, form) = html.split_once(&format!(r#"<form method="post" action="{action}">"#)).unwrap();
        let mut names: Vec<_> = form.split(r#" name=""#).skip(1).map(|rest| rest.split_once('"').unwrap().0).collect();
        let mut expected = [fields, &["locale"]].concat();
        names.sort();
        expected.sort();
        assert_eq!(names, expected);
        assert!(form.contains(r#"<button type="submit""#));
    }
}

#[test]
fn the_policy_allows_only_the_stylesheet_and_the_logo() {
    let brand = Brand { logo_url: "https://cdn.example.com:8443/a/logo.png?v=1".parse().ok(), ..Brand::default() };
    let page = Page::Resent.render(&brand, Language::English).unwrap();
    let style = page.html.split_once("<style>").unwrap().1.split_once("</style>").unwrap().0;
    let expected = format!(
        "default-src 'none'; style-src 'sha256-{}'; img-src data: https://cdn.example.com:8443; \
         form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
        STANDARD.encode(Sha256::digest(style))
    );
    assert_eq!(page.content_security_policy, expected);
}

#[test]
fn a_logo_host_cannot_add_to_the_policy() {
    let brand = Brand { logo_url: Some("https://a.example;sandbox/logo.png".parse().unwrap()), ..Brand::default() };
    let page = Page::Resent.render(&brand, Language::English).unwrap();
    assert!(!page.content_security_policy.contains("sandbox") && !page.html.contains("<img"));
}

#[test]
fn an_apps_own_scheme_is_linked_and_a_script_is_not() {
    let verified = |url: &str| english(Page::Verified { continue_url: Some(url.into()) });
    assert!(verified("myapp://done?a=1&b=2").contains(r#"href="myapp://done?a=1&amp;b=2""#));
    assert!(!verified(" JavaScript:alert(1)").contains("<a "));
}
