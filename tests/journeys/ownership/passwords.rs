//! Which passwords are accepted, and that they are kept whole.

use mailproof_tests::*;

use super::steps::*;

async fn register_with(app: &TestApp, password: &str) -> Reply {
    app.post("/api/v1/auth/register", json!({"username": "ann", "email": ANN, "password": password})).await
}

#[tokio::test]
async fn a_password_is_never_truncated_trimmed_or_folded() {
    let app = under_policy("allow").await;
    let password = format!(" Aa1!é{} ", "x".repeat(72));
    assert_eq!(password.len(), 80);
    register_with(&app, &password).await.expect(201);

    for near_miss in [&password[..72], &password[..79], password.trim(), &password.to_lowercase()] {
        app.login(ANN, near_miss).await.expect(401);
    }
    app.login(ANN, &password).await.expect(200);
    // The same letter, as another keyboard composes it.
    app.login(ANN, &password.replace('é', "e\u{301}")).await.expect(200);
}

#[tokio::test]
async fn the_reset_page_states_the_configured_maximum_length() {
    let app = TestApp::setup().set("MAILPROOF_MAX_PASSWORD_LENGTH", 64).start().await;
    app.create_customer(BOB, false).await.expect(201);
    let token = reset_token(&app, BOB).await;

    for locale in ["en", "de", "fr", "es", "pt", "ja", "ar"] {
        let page = app.get(&format!("/reset-password?token={token}&locale={locale}")).await.expect(200);
        let rule = page.text.split_once("id=\"rule\">").unwrap().1.split_once('<').unwrap().0;
        let numbers: Vec<_> = rule.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).collect();
        assert_eq!(numbers, ["8", "64"], "{rule}");
    }
}

#[tokio::test]
async fn the_length_policy_wants_15_to_256_characters_of_any_kind_wherever_a_password_is_set() {
    let app = TestApp::setup().set("MAILPROOF_PASSWORD_POLICY", "length").start().await;
    app.create_customer(BOB, false).await.expect(201);
    let token = reset_token(&app, BOB).await;
    let sign_up =
        async |password: &str| app.post("/api/v1/users", json!({"email": ELSEWHERE, "password": password})).await;

    for bad in [PASSWORD.to_owned(), "あ".repeat(14), "a".repeat(257)] {
        assert!(refused(&app, 400, register_with(&app, &bad)).await["errors"]["password"].is_string());
        refused(&app, 400, sign_up(&bad)).await;
        refused(&app, 400, reset(&app, &token, &bad)).await;
        let page = refused(&app, 400, app.post_form("/reset-password", &[("token", &token), ("password", &bad)])).await;
        assert!(page.text.contains("15 to 256"), "{page:?}");
    }

    register_with(&app, "just five words").await.expect(201);
    sign_up("123456789012345").await.expect(201);
    reset(&app, &token, &"あ".repeat(256)).await.expect(200);
    app.login(BOB, &"あ".repeat(256)).await.expect(200);
}
