//! The local stack's preview.

use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn everything_that_the_index_lists_is_shown_and_nothing_is_stored_or_sent() {
    let app = TestApp::start().await;
    app.expect_no_change(async {
        for (purpose, locale) in PURPOSES.into_iter().zip(LANGUAGES).chain([("", "en")]) {
            let query = format!("purpose={purpose}&locale={locale}");
            let names = previews(&app, &query).await;
            assert!(names.contains(&"mail-both".to_owned()) && names.contains(&"disowned".to_owned()));
            assert_eq!(names.contains(&"mail-reset-password".to_owned()), purpose.is_empty());
            for name in names {
                let html = preview(&app, &name, &query).await;
                assert!(html.contains(&format!("<html lang=\"{locale}\"")) && !html.contains("<script"), "{name}");
            }
        }
    })
    .await;
    assert!(app.all_mails().await.is_empty());
}

#[tokio::test]
async fn a_previewed_mail_is_the_real_one_but_for_its_secrets() {
    let app = TestApp::start().await;
    let fields = json!({"purpose": "reset_password", "locale": "fr", "name": "Jo Smith", "detail": "Atlas"});
    let (mail, _) = mail_and_page(&app, &app.server("default").await, ANN, fields).await;

    let previewed = preview(&app, "mail-both", "purpose=reset_password&locale=fr&detail=Atlas&part=text").await;
    let real = format!("Subject: {}\n\n{}", mail.subject, mail.text.replace(&mail.code(), "48291573"));
    let without_links = |text: &str| text.lines().filter(|it| !it.starts_with("http")).collect::<Vec<_>>().join("\n");
    assert_eq!(without_links(&previewed), without_links(&real));
}

#[tokio::test]
async fn a_wrong_parameter_is_refused_with_the_right_values() {
    let app = shop_with(&[("pl.ftl", "check-title = Poczta")]).await;
    for (query, message) in [
        ("app=shpo", "app: must be one of default, shop"),
        ("purpose=login", "purpose: must be one of sign_up, change_email"),
        ("app=shop&locale=nl", "locale: must be one of en, de, fr, es, pt, ja, ar, pl"),
        ("locale=pl", "locale: must be one of"),
        ("lang=de", "lang: must be one of app, purpose, locale"),
        ("test=yes", "test: must be one of false, true"),
    ] {
        assert!(app.get(&format!("/_dev/preview?{query}")).await.expect(400).text.contains(message), "{query}");
    }
    app.get("/_dev/preview/nothing").await.expect(404);
}

#[tokio::test]
async fn another_sites_page_cannot_open_the_preview() {
    let app = TestApp::start().await;
    app.request("GET", "/_dev/preview/confirm").header("sec-fetch-site", "cross-site").reply().await.expect(403);
}
