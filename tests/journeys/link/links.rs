//! Where a link points.

use mailproof_tests::*;

use super::{RESEND, reason_for_refusing};

const APPS: &str = r#"
[[app]]
id = "shop"
link_origins = ["https://shop.example"]
verify_email_url = "https://shop.example/confirm?lang=de"
login_client = true

[[app]]
id = "spa"
verify_email_url = "https://spa.example/#/confirm"
login_client = true
"#;

async fn start() -> TestApp {
    let setup = TestApp::setup().set("MAILPROOF_LINK_ORIGINS", "https://example.com");
    setup.set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 20).apps(APPS).start().await
}

#[tokio::test]
async fn a_link_keeps_the_path_query_and_fragment_of_its_base_url() {
    let app = start().await;
    app.unverified("ann", ANN).await;

    for (base, expected) in [
        ("https://example.com", "https://example.com/verify-email?OURS"),
        ("HTTPS://Example.com:443/", "https://example.com/verify-email?OURS"),
        ("https://example.com/app/", "https://example.com/app/verify-email?OURS"),
        ("https://example.com/app?lang=de", "https://example.com/app/verify-email?lang=de&OURS"),
        ("https://example.com/#/account", "https://example.com/#/account/verify-email?OURS"),
        ("https://example.com/?lang=de#/account", "https://example.com/?lang=de&OURS#/account/verify-email"),
        ("http://localhost:5173", "http://localhost:5173/verify-email?OURS"),
    ] {
        app.post(RESEND, json!({"email": ANN, "verification_base_url": base})).await.expect(200);
        let mail = app.last_mail(ANN).await;
        assert_eq!(mail.link(), expected.replace("OURS", &format!("token={}&email=ann%40example.com", mail.token())));
    }
    for (client, start) in
        [("shop", "https://shop.example/confirm?lang=de&"), ("spa", "https://spa.example/#/confirm?")]
    {
        assert_eq!(app.resend_by_form(ANN, &[("client_id", client)]).await["stat"], "ok");
        let mail = app.last_mail(ANN).await;
        assert_eq!(mail.link(), format!("{start}verification_code={}", parameter(mail.link(), "verification_code")));
    }
}

#[tokio::test]
async fn a_base_url_is_refused_unless_its_origin_is_exactly_an_allowed_one() {
    let app = start().await;
    app.unverified("bob", "bob@example.com").await;

    app.expect_no_change(async {
        for (base, reason) in [
            ("https://example.com.other.example", "not an allowed origin"),
            ("https://www.example.com", "not an allowed origin"),
            ("http://example.com", "not an allowed origin"),
            ("https://example.com:8443", "not an allowed origin"),
            ("https://other.example/https://example.com", "not an allowed origin"),
            ("https://other.example\\@example.com", "not an allowed origin"),
            ("http://localhost.other.example", "not an allowed origin"),
            ("https://shop.example", "not an allowed origin"),
            ("https://example.com@other.example", "user name"),
            ("myapp://verify", "https://"),
            ("javascript:alert(1)", "https://"),
            ("//example.com", "Invalid URL"),
        ] {
            assert!(reason_for_refusing(&app, "verification_base_url", base).await.contains(reason), "{base}");
            let resent = app.post(RESEND, json!({"email": "bob@example.com", "verification_base_url": base})).await;
            assert!(resent.expect(400).string("/errors/verification_base_url").contains(reason), "{base}");
        }
    })
    .await;
    let body = json!({"email": "bob@example.com", "app": "shop", "verification_base_url": "https://shop.example"});
    app.post(RESEND, body).await.expect(200);
}

#[tokio::test]
async fn no_header_decides_where_a_link_points() {
    let app = TestApp::start().await;
    let request = app
        .request("POST", super::REGISTER)
        .header("host", "localhost:1")
        .header("x-forwarded-host", "other.example")
        .header("origin", "https://other.example")
        .header("referer", "https://other.example/");

    request.json(&registration("ann", ANN)).reply().await.expect(201);

    let mail = app.last_mail(ANN).await;
    assert_eq!(mail.links().iter().filter(|link| link.starts_with(&format!("{}/", app.url))).count(), 2);
}
