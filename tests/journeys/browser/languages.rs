//! Which language a mail, a page and a message of the form API are in.

use mailproof_tests::{Client, Mail, PASSWORD, Reply, Send, TestApp, Value, json, registration, resend_form};

use super::shop;

/// A locale, and words from its mail's subject, its done page, and its messages for an unknown and a verified address.
const WORDING: [(&str, [&str; 4]); 7] = [
    ("en-US", ["Verify your email", "Email verified", "We don't recognize", "already verified"]),
    ("de-DE", ["Bestätigen Sie", "E-Mail-Adresse bestätigt", "nicht bekannt", "bereits bestätigt"]),
    ("fr-CA", ["Vérifiez votre", "Adresse e-mail vérifiée", "ne reconnaissons pas", "déjà vérifiée"]),
    ("es", ["Verifica tu", "Correo verificado", "No reconocemos", "ya está verificado"]),
    ("pt-BR", ["Verifique seu", "E-mail verificado", "Não reconhecemos", "já foi verificado"]),
    ("ja-JP", ["メールアドレスの確認", "確認が完了しました", "登録されていません", "確認済みです"]),
    ("ar-EG", ["أكّد بريدك", "تم تأكيد البريد", "لم نتعرّف", "سبق تأكيد"]),
];

fn language_of(html: &str) -> &str {
    &html.split_once(r#"<html lang=""#).unwrap().1[..2]
}

async fn resend_by_form(app: &Client, email: &str, locale: &str) -> Reply {
    let fields = resend_form(email, &[("locale", locale)]);
    app.request("POST", "/oauth/verify_email_native").header("accept-language", "es").form(&fields).reply().await
}

/// Posts `body` from a browser that accepts `accepted`, and gives the one mail that this sends.
async fn mail_for(app: &Client, path: &str, body: Value, accepted: &str) -> Mail {
    let before = app.all_mails().await.len();
    let reply = app.request("POST", path).header("accept-language", accepted).json(&body).reply().await;
    let mut mails = app.all_mails().await;
    assert_eq!(mails.len(), before + 1, "{reply:?}");
    mails.pop().unwrap()
}

#[tokio::test]
async fn mail_pages_and_form_messages_come_in_all_seven_languages() {
    let app = TestApp::start().await;
    for (locale, [subject, done, unknown, verified]) in WORDING {
        let tag = &locale[..2];
        let mail = shop::register(&app, "default", &format!("user_{tag}"), locale).await;
        assert!(mail.subject.contains(subject), "{}", mail.subject);
        assert_eq!(mail.text.contains("expires in 24 hours"), tag == "en", "{}", mail.text);

        let confirm = app.request("GET", mail.link()).header("accept-language", "es").reply().await.expect(200);
        let finished = app.submit(mail.link(), &confirm, &[]).await.expect(200);
        assert!(finished.text.contains(done), "{finished:?}");
        let lost = app.request("GET", "/verify-email").header("accept-language", locale).reply().await.expect(400);
        let opening = format!(r#"<html lang="{tag}" dir="{}">"#, if tag == "ar" { "rtl" } else { "ltr" });
        for html in [&mail.html, &confirm.text, &finished.text, &lost.text] {
            assert!(html.contains(&opening), "{html}");
        }

        let reply = resend_by_form(&app, "nobody@example.com", locale).await;
        assert!(reply.string("/invalid_fields/resendVerificationForm/0").contains(unknown), "{reply:?}");
        let reply = resend_by_form(&app, &mail.to, locale).await;
        assert!(reply.string("/message").contains(verified), "{reply:?}");
    }
}

#[tokio::test]
async fn a_sign_up_stores_its_language_from_the_locale_or_else_from_accept_language() {
    let app = TestApp::start().await;
    for (username, locale, accepted, expected) in [
        ("both", Some("fr"), "de", "fr"),
        ("header", None, "nl, ja;q=0.8, en;q=0.5", "ja"),
        ("unshipped", Some("nl-NL"), "pt-PT", "pt"),
        ("neither", None, "nl", "en"),
    ] {
        let email = format!("{username}@example.com");
        let mut body = registration(username, &email);
        body["locale"] = locale.into();
        assert_eq!(language_of(&mail_for(&app, "/api/v1/auth/register", body, accepted).await.html), expected);
        app.resend(&email).await.expect(200);
        assert_eq!(language_of(&app.last_mail(&email).await.html), expected, "{username}");
    }
}

#[tokio::test]
async fn a_later_mail_prefers_the_locale_then_the_accounts_language_then_accept_language() {
    let app = TestApp::start().await;
    shop::register(&app, "default", "ann", "de").await;
    app.unverified("bob", "bob@example.com").await;
    for path in ["/api/v1/auth/resend-verification-email", "/api/v1/auth/forgot-password"] {
        for (email, locale, expected) in
            [("ann@example.com", Some("ja"), "ja"), ("ann@example.com", None, "de"), ("bob@example.com", None, "fr")]
        {
            let mail = mail_for(&app, path, json!({"email": email, "locale": locale}), "fr").await;
            assert_eq!(language_of(&mail.html), expected, "{path} {email}");
            assert_eq!(language_of(&app.get(mail.link()).await.expect(200).text), expected, "{path} {email}");
        }
    }
    assert_eq!(resend_by_form(&app, "ann@example.com", "ar").await["stat"], "ok");
    assert_eq!(language_of(&app.last_mail("ann@example.com").await.html), "ar");
}

#[tokio::test]
async fn a_code_is_mailed_in_the_sign_ups_language_which_the_account_then_keeps() {
    let app = TestApp::start().await;
    let body = json!({"email": "ann@example.com", "password": PASSWORD, "locale": "de"});
    let token = app.post("/api/v1/users", body).await.expect(201).string("/emailVerificationToken");
    let resend = app.request("POST", "/api/v1/users/email-verification-code").bearer_auth(&token);
    resend.header("accept-language", "fr").reply().await.expect(201);
    let mails = app.mails("ann@example.com").await;
    assert_eq!(mails.iter().map(|mail| language_of(&mail.html)).collect::<Vec<_>>(), ["de", "de"]);
    app.send_code(&token, mails[0].code()).await.expect(201);
    let reset = mail_for(&app, "/api/v1/auth/forgot-password", json!({"email": "ann@example.com"}), "fr").await;
    assert_eq!(language_of(&reset.html), "de");

    let body = json!({"project": "default", "email": "bob@example.com", "language": "ja"});
    let token = app.post("/v2/app-registrations", body).await.expect(200).string("/data/token");
    let validation = app.request("POST", "/v2/email-validations").bearer_auth(token);
    validation.json(&json!({"email": "bob@example.com"})).reply().await.expect(200);
    assert_eq!(language_of(&app.last_mail("bob@example.com").await.html), "ja");
}

#[tokio::test]
async fn a_pages_language_carries_over_to_the_next_page() {
    let app = TestApp::start().await;
    let mail = shop::register(&app, "default", "ann", "de").await;
    assert_eq!(language_of(&app.press(&format!("{}&locale=ja", mail.link())).await.expect(200).text), "ja");

    let target = "/forgot-password?locale=fr";
    let form = app.get(target).await.expect(200);
    for (email, status) in [("ann@example", 400), ("ann@example.com", 200)] {
        assert_eq!(language_of(&app.submit(target, &form, &[("email", email)]).await.expect(status).text), "fr");
    }
}
