//! An admin resends the mail, verifies without it, or takes verification back.

use mailproof_tests::*;

use super::{RESEND, path_of};

#[tokio::test]
async fn a_resend_answers_204_and_mails_a_link_only_while_the_address_is_unverified() {
    let app = TestApp::start().await;
    app.unverified("ann", ANN).await;
    let token = app.admin_token().await;
    let resend = || {
        let request = app.request("POST", RESEND).header("authorization", &token);
        request.header("content-type", "application/JSON").body(json!({"email": ANN}).to_string()).reply()
    };

    assert_eq!(resend().await.expect(204).text, "");
    app.press(app.mails(ANN).await[1].link()).await.expect(200);
    assert_eq!(resend().await.expect(204).text, "");

    assert_eq!(app.mails(ANN).await.len(), 2);
}

#[tokio::test]
async fn an_admin_can_verify_a_customer_without_the_mail() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    let id = app.unverified("ann", ANN).await;
    app.login(ANN, PASSWORD).await.expect(403);

    let reply = app.set_verified(&id, true).await.expect(200);

    assert_eq!(
        reply.json,
        json!({
            "id": id,
            "accountId": id,
            "autoProvisioned": false,
            "name": "ann",
            "createdAt": reply["createdAt"],
            "email": ANN,
            "emailVerified": true,
        })
    );
    assert_eq!(reply.string("/createdAt").replace(|c: char| c.is_ascii_digit(), "0"), "0000-00-00T00:00:00.000Z");
    let event = app.admin("GET", &format!("{}/events", path_of(&id)), Value::Null).await["events"][0].clone();
    assert_eq!(
        ["type", "outcome", "actor"].map(|field| event[field].as_str().unwrap()),
        ["verify", "success", "tester"]
    );
    assert_eq!(app.expect_no_change(app.set_verified(&id, true)).await.expect(200).json, reply.json);
    app.expect_no_change(app.press(app.last_mail(ANN).await.link())).await.expect(200);
    assert_eq!(receiver.events("email.verified").iter().map(|data| &data["method"]).collect::<Vec<_>>(), ["admin"]);
    assert_eq!(app.resend(ANN).await.expect(400)["code"], "already_verified");
    app.login(ANN, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn taking_verification_back_revokes_earlier_links_and_sign_ins() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let old = app.last_mail(ANN).await;
    let refresh_token = app.login(ANN, PASSWORD).await.expect(200).string("/refresh_token");

    assert_eq!(app.set_verified(&id, false).await.expect(200)["emailVerified"], false);

    app.verify(&old.token(), ANN).await.expect(401);
    app.press(old.link()).await.expect(400);
    assert_eq!(app.customer(ANN).await["emailVerifiedAt"], Value::Null);
    app.login(ANN, PASSWORD).await.expect(403);
    app.resend(ANN).await.expect(200);
    app.verify(&app.last_mail(ANN).await.token(), ANN).await.expect(200);
    let refresh = app.request("PATCH", "/api/v1/me/sessions").json(&json!({"refreshToken": refresh_token}));
    refresh.reply().await.expect(400);
    assert!(app.events(&id).await.contains(&"unverify:success".to_owned()));
}

#[tokio::test]
async fn a_patch_takes_only_a_boolean_email_verified() {
    let app = TestApp::start().await;
    let path = path_of(&app.unverified("ann", ANN).await);

    for (body, message) in [
        (json!({}), "emailVerified: This field is required."),
        (json!({"emailVerified": "true"}), "emailVerified: Must be true or false"),
        (json!({"emailVerified": 1}), "emailVerified: Must be true or false"),
        (json!({"emailVerified": true, "email": "bob@example.com"}), "email: Only emailVerified can be changed"),
    ] {
        let reply = app.expect_no_change(app.admin("PATCH", &path, body)).await.expect(400);
        assert_eq!(reply.json, json!({"error": {"statusCode": 400, "code": "validation_failed", "message": message}}));
    }
}

#[tokio::test]
async fn a_failing_table_gives_a_500_that_says_nothing_of_the_cause() {
    let app = TestApp::setup().proxied().start().await;
    let path = path_of(&app.unverified("ann", ANN).await);
    app.proxy().answer_instead(|call| {
        (call.operation == "TransactWriteItems" && call.function != "mailer")
            .then(|| AwsReply::error(400, "AccessDeniedException", "arn:aws:iam::1:role/x"))
    });

    for (method, path, body) in
        [("PATCH", path.as_str(), json!({"emailVerified": true})), ("POST", RESEND, json!({"email": ANN}))]
    {
        assert_eq!(
            app.expect_no_change(app.admin(method, path, body)).await.expect(500).json,
            json!({"error": {"statusCode": 500, "code": "internal_error", "message": "Internal server error."}})
        );
    }
}
