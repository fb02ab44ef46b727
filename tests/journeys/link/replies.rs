//! Each reply of register, verify and resend, word for word.

use mailproof_tests::*;

use super::{REGISTER, RESEND, VERIFY, ann_with};

fn error(code: &str, message: &str) -> Value {
    json!({"status": "error", "code": code, "message": message})
}

#[tokio::test]
async fn a_script_that_registers_verifies_and_resends_gets_the_documented_replies() {
    let app = TestApp::start().await;
    let (email, base) = ("test@example.com", "http://localhost:3000");
    let body = json!({
        "username": "testuser",
        "email": email,
        "password": "TestPass123!",
        "display_name": "Test User",
        "verification_base_url": base,
    });
    let resend = || app.post(RESEND, json!({"email": email, "verification_base_url": base}));

    let registered = app.post(REGISTER, body).await.expect(201);
    let id = registered.string("/user/id");
    assert_eq!(id.split('-').map(str::len).collect::<Vec<_>>(), [8, 4, 4, 4, 12]);
    assert_eq!(registered.header("content-type"), Some("application/json"));
    assert_eq!(
        registered.json,
        json!({
            "status": "success",
            "message": "User registered successfully. Please check your email to verify your account.",
            "user": {
                "id": id,
                "username": "testuser",
                "user_uuid": id,
                "display_name": "Test User",
                "email": email,
                "email_verified": false,
            },
            "requires_email_verification": true,
        })
    );
    let mail = app.last_mail(email).await;
    assert_eq!(mail.link(), format!("{base}/verify-email?token={}&email=test%40example.com", mail.token()));
    assert_eq!(
        resend().await.expect(200).json,
        json!({"status": "success", "message": "Verification email sent successfully"})
    );
    assert_eq!(
        app.verify(&mail.token(), email).await.expect(200).json,
        json!({"status": "success", "message": "Email verified successfully", "user_id": id})
    );
    assert_eq!(resend().await.expect(400).json, error("already_verified", "Email already verified"));
    assert_eq!(app.mails(email).await.len(), 2);
}

#[tokio::test]
async fn register_refuses_a_taken_username_or_address() {
    let app = TestApp::start().await;
    app.unverified("Ann", ANN).await;

    for (username, email, expected) in [
        ("Ann", ANN, error("username_taken", "Username already taken")),
        ("aNN", "bob@example.com", error("username_taken", "Username already taken")),
        ("bob", ANN, error("email_taken", "Email already registered")),
    ] {
        assert_eq!(app.register(username, email).await.expect(409).json, expected);
    }
    assert_eq!((app.items("account").await.len(), app.all_mails().await.len()), (1, 1));
    // The refused sign-ups did not reserve Bob's username or address.
    app.unverified("bob", "bob@example.com").await;
}

#[tokio::test]
async fn register_refuses_a_weak_password() {
    let app = TestApp::start().await;
    let weak = app.expect_no_change(app.post(REGISTER, ann_with(json!({"password": "weak"})))).await.expect(400);
    let rule = "Password must be at least 8 characters with uppercase, lowercase, number, and special character";
    assert_eq!(
        weak.json,
        json!({"status": "error", "code": "validation_failed", "message": "Validation failed", "errors": {"password": rule}})
    );
}

#[tokio::test]
async fn verify_tells_a_missing_field_from_a_bad_token_and_an_unknown_address() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    app.unverified("bob", "bob@example.com").await;
    let token = app.last_mail(ANN).await.token();
    app.post("/api/v1/auth/forgot-password", json!({"email": ANN})).await.expect(200);
    let reset_token = app.last_mail(ANN).await.token();

    for body in [json!({}), json!({"token": token}), json!({"email": ANN}), json!({"token": " ", "email": ANN})] {
        assert_eq!(app.post(VERIFY, body).await.expect(400).json, error("missing_fields", "Missing token or email"));
    }
    for (token, email) in [
        ("your_token_here", ANN),
        (&"A".repeat(32), ANN),
        (&token[1..], ANN),
        (&token.to_lowercase(), ANN),
        (&reset_token, ANN),
        (&token, "bob@example.com"),
    ] {
        let reply = app.verify(token, email).await.expect(401);
        assert_eq!(reply.json, error("invalid_token", "Invalid or expired verification token"));
    }
    for token in [token.as_str(), "nonsense"] {
        let reply = app.verify(token, "nobody@example.com").await.expect(404);
        assert_eq!(reply.json, error("user_not_found", "User not found"));
    }
    assert!(!app.is_verified(ANN).await && !app.is_verified("bob@example.com").await);
    app.verify(&token, ANN).await.expect(200);
}

#[tokio::test]
async fn resend_tells_a_missing_address_from_an_unknown_one() {
    let app = TestApp::start().await;

    for body in [json!({}), json!({"email": null}), json!({"email": ""})] {
        assert_eq!(app.post(RESEND, body).await.expect(400).json, error("missing_fields", "Missing email"));
    }
    assert_eq!(app.resend(ANN).await.expect(404).json, error("user_not_found", "User not found"));
    assert!(app.all_mails().await.is_empty() && app.items("address").await.is_empty());
}
