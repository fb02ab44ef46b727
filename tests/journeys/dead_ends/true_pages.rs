//! A page shows the current state, and a mail is branded for the app that the request named.

use super::*;

#[tokio::test]
async fn a_links_page_shows_its_state_before_the_button_is_pressed() {
    let app = start().await;
    app.verified("ann", ANN).await;
    app.unverified("bob", BOB).await;
    let (used, dead) = (app.last_mail(ANN).await, app.last_mail(BOB).await);
    change_link(&app, "bob", ELSEWHERE).await;
    assert!(!app.get(dead.link()).await.expect(400).text.contains("<form"));
    assert!(app.get(dead.link_to("not-me")).await.expect(200).text.contains("Sign-up canceled"));
    app.get(used.link_to("not-me")).await.expect(409);
    app.advance(2 * DAY).await;
    for page in [app.get(used.link()).await, app.post_form("/verify-email", &[("token", &used.token())]).await] {
        assert!(page.expect(200).text.contains("Already verified"));
    }
}

#[tokio::test]
async fn a_link_with_a_trailing_slash_redirects_to_the_right_page() {
    let app = start().await;
    app.verified("ann", ANN).await;
    let used = app.last_mail(ANN).await;
    for link in [
        used.link().to_owned(),
        format!("{}/reset-password?token=a", app.url),
        format!("{}/v1/verify-email?token=a", app.url),
    ] {
        let rewritten = url::Url::parse(&link.replace('?', "/?")).unwrap();
        let redirect = app.get(rewritten.as_str()).await.expect(308);
        assert_eq!(rewritten.join(redirect.header("location").unwrap()).unwrap().as_str(), link);
    }
}

#[tokio::test]
async fn a_good_token_verifies_however_the_front_end_has_mangled_the_address() {
    let app = TestApp::start().await;
    let mangled = [
        "a0 x@example.com",
        "a1%2Bx%40example.com",
        "a2%2Bx@example.com",
        "a3%252Bx%2540example.com",
        "a4 x%40example.com",
    ];
    for (number, mangled) in mangled.into_iter().enumerate() {
        let email = format!("a{number}+x@example.com");
        app.unverified(&format!("ann{number}"), &email).await;
        let token = app.last_mail(&email).await.token();
        app.verify(&token, BOB).await.expect(404);
        app.verify(&token, mangled).await.expect(200);
    }
}

#[tokio::test]
async fn a_later_mail_keeps_the_first_link_base_unless_the_request_names_another_app() {
    let app =
        TestApp::setup().apps("[[app]]\nid = 'b'\nname = 'Bee'\ncontinue_url = 'https://b.example/home'").start().await;
    let mut registration = registration("ann", ANN);
    registration["verification_base_url"] = json!("http://localhost:5173/#/");
    app.post("/api/v1/auth/register", registration).await.expect(201);
    app.resend(ANN).await.expect(200);
    assert!(app.last_mail(ANN).await.link().starts_with("http://localhost:5173/#/verify-email?"));
    let resend = json!({"email": ANN, "app": "b", "locale": "de"});
    app.admin("POST", "/api/Customers/resendEmailVerification", resend).await.expect(204);
    let mail = app.last_mail(ANN).await;
    assert!(mail.subject.contains("Bee") && mail.html.contains("lang=\"de\"") && mail.link().starts_with(&app.url));

    app.post("/api/v1/auth/forgot-password", json!({"email": ANN, "app": "b"})).await.expect(200);
    app.submit("/forgot-password", &app.get("/forgot-password?app=b").await, &[("email", ANN)]).await.expect(200);
    let mails = app.mails(ANN).await;
    assert!(mails[3..].iter().all(|mail| mail.subject.contains("Bee")));
    let changed = app.submit(mails[4].link(), &app.get(mails[4].link()).await, &[("password", NEW_PASSWORD)]).await;
    assert!(changed.text.contains("b.example"), "{changed:?}");
}
