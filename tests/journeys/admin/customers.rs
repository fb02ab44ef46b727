//! An admin creates, reads and erases customers, and changes their addresses.

use mailproof_tests::*;

use super::{CREATE, RESEND, path_of, traces_of_ann};

#[tokio::test]
async fn a_created_customer_has_no_password_and_gets_no_mail_until_an_admin_asks() {
    let app = TestApp::start().await;
    let full = json!({"email": "Bo@example.com", "name": "Bo", "accountId": "crm-7", "emailVerified": true, "autoProvisioned": true});

    let ann = app.admin("POST", CREATE, json!({"email": ANN, "name": "Ann Lee"})).await.expect(201);
    let bo = app.admin("POST", CREATE, full.clone()).await.expect(201);

    let view = |reply: &Reply, account_id: &str, name: &str, email: &str, flags: bool| {
        json!({
            "id": reply.string("/id"),
            "accountId": account_id,
            "autoProvisioned": flags,
            "name": name,
            "createdAt": reply.string("/createdAt"),
            "email": email,
            "emailVerified": flags,
        })
    };
    assert_eq!(ann.json, view(&ann, &ann.string("/id"), "Ann Lee", ANN, false));
    assert_eq!(bo.json, view(&bo, "crm-7", "Bo", "bo@example.com", true));
    assert!(app.all_mails().await.is_empty());
    app.login("bo@example.com", PASSWORD).await.expect(401);
    app.advance(MINUTE).await;
    assert_eq!(
        app.expect_no_change(app.admin("POST", CREATE, full)).await.expect(409).json,
        json!({"error": {"statusCode": 409, "code": "email_taken", "message": "Email already registered"}})
    );
    let nameless = app.expect_no_change(app.admin("POST", CREATE, json!({"email": "cy@example.com"}))).await;
    assert_eq!(nameless.expect(400)["error"]["message"], "name: This field is required.");

    app.admin("POST", RESEND, json!({"email": ANN})).await.expect(204);
    let mail = app.last_mail(ANN).await;
    assert!(mail.text.starts_with("Hi Ann Lee,"));
    assert_eq!(app.verify(&mail.token(), ANN).await.expect(200)["user_id"], ann["id"]);
}

#[tokio::test]
async fn a_customer_reads_the_same_by_id_and_by_address_even_with_a_bare_plus_in_the_query() {
    let app = TestApp::start().await;
    let email = "ann+news@example.com";
    let id = app.verified("Ann", email).await;

    let read = app.admin("GET", &path_of(&id), Value::Null).await.expect(200);

    let (created_at, verified_at) = (read.string("/createdAt"), read.string("/emailVerifiedAt"));
    assert!(created_at < verified_at);
    assert_eq!(
        read.json,
        json!({
            "id": id,
            "accountId": id,
            "autoProvisioned": false,
            "name": "Ann",
            "username": "Ann",
            "createdAt": created_at,
            "email": email,
            "emailVerified": true,
            "emailVerifiedAt": verified_at,
            "lastMail": {"status": "sent", "reason": null, "at": created_at, "deliveredAt": read["lastMail"]["deliveredAt"]},
            "suppression": null,
        })
    );
    assert_eq!(app.customer(email).await.json, read.json);
    assert_eq!(app.admin("GET", &format!("/api/Customers?email={email}"), Value::Null).await.json, read.json);
    let no_address = app.admin("GET", "/api/Customers", Value::Null).await.expect(400);
    assert_eq!(no_address["error"]["message"], "email: This field is required.");
}

#[tokio::test]
async fn an_admin_can_move_an_unverified_customer_to_a_free_address() {
    let app = TestApp::start().await;
    let (typo, bob) = ("ann@exmaple.example", "bob@example.com");
    let id = app.unverified("ann", typo).await;
    let old = app.last_mail(typo).await;
    app.unverified("bob", bob).await;
    let path = format!("{}/email", path_of(&id));
    let put = |email: &str| app.admin("PUT", &path, json!({"email": email}));

    assert_eq!(app.expect_no_change(put(bob)).await.expect(409)["error"]["code"], "email_taken");
    let moved = put(ANN).await.expect(200);

    assert_eq!((&moved["email"], &moved["emailVerified"]), (&json!(ANN), &json!(false)));
    assert_eq!(app.expect_no_change(put(ANN)).await.expect(200).json, moved.json);
    assert!(app.mails(ANN).await.is_empty());
    app.verify(&old.token(), typo).await.expect(401);
    app.verify(&old.token(), ANN).await.expect(401);
    app.unverified("other", typo).await;
    app.admin("POST", RESEND, json!({"email": ANN})).await.expect(204);
    assert_eq!(app.verify(&app.last_mail(ANN).await.token(), ANN).await.expect(200)["user_id"], id);
    assert_eq!(app.expect_no_change(put("cy@example.com")).await.expect(409)["error"]["code"], "already_verified");
}

#[tokio::test]
async fn deleting_a_customer_erases_their_data_and_frees_the_address_and_the_username() {
    let app = TestApp::start().await;
    let id = app.verified("ann", ANN).await;
    let token = app.last_mail(ANN).await.token();
    let access_token = app.login(ANN, PASSWORD).await.expect(200).string("/access_token");
    app.post("/api/v1/auth/forgot-password", json!({"email": ANN})).await.expect(200);
    let held = ["account", "address", "counter", "event", "link", "mail", "sign_in", "username"];
    assert_eq!(traces_of_ann(&app, &id).await, held);

    assert_eq!(app.admin("DELETE", &path_of(&id), Value::Null).await.expect(204).text, "");

    assert_eq!(traces_of_ann(&app, &id).await, [""; 0]);
    app.admin("DELETE", &path_of(&id), Value::Null).await.expect(401);
    app.verify(&token, ANN).await.expect(404);
    app.request("GET", "/api/v1/me").bearer_auth(access_token).reply().await.expect(401);
    assert_ne!(app.unverified("ann", ANN).await, id);
    app.verify(&token, ANN).await.expect(401);
}
