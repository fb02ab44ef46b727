//! The rules for a registration's fields, and the ways in which clients write JSON.

use mailproof_tests::*;

use super::{REGISTER, ann_with, reason_for_refusing};

#[tokio::test]
async fn a_field_that_breaks_its_rule_is_named_with_the_rule_and_nothing_is_stored() {
    let app = TestApp::start().await;
    let cases = [
        ("username", json!("ab"), "3-30 characters"),
        ("username", json!("a".repeat(31)), "3-30 characters"),
        ("username", json!("ann-marie"), "alphanumeric and underscore"),
        ("username", json!("änn"), "alphanumeric and underscore"),
        ("username", json!(null), "required"),
        ("email", json!(""), "required"),
        ("password", json!("Short1!"), "at least 8"),
        ("password", json!("nocapitals1!"), "uppercase"),
        ("password", json!("NOSMALL123!"), "lowercase"),
        ("password", json!("NoNumbers!!"), "number"),
        ("password", json!("NoSpecial123"), "special"),
        ("password", json!(format!("Aa1!{}", "x".repeat(253))), "at most 256"),
        ("password", json!(12_345_678), "string"),
        ("display_name", json!(""), "1-100"),
        ("display_name", json!("x".repeat(101)), "1-100"),
        ("display_name", json!("Jo\r\nBcc: bob@example.com"), "U+000D"),
        ("app", json!("nothing"), "No app"),
    ];

    app.expect_no_change(async {
        for (field, value, rule) in cases {
            let reason = reason_for_refusing(&app, field, value).await;
            assert!(reason.contains(rule), "{field}: {reason}");
        }
        let body = json!({"email": "x", "password": "hunter2", "display_name": 1, "verification_base_url": "x"});
        let all = app.post(REGISTER, body).await.expect(400);
        let mut named: Vec<_> = all["errors"].as_object().unwrap().keys().collect();
        named.sort();
        assert_eq!(named, ["display_name", "email", "password", "username", "verification_base_url"]);
        assert!(!all.text.contains("hunter2"));
    })
    .await;
}

#[tokio::test]
async fn the_shortest_and_the_longest_values_are_accepted_in_characters_not_bytes() {
    let app = TestApp::start().await;
    for (username, name, password) in [
        ("a_1".to_owned(), "J".to_owned(), "Aa1!aaaa".to_owned()),
        ("A".repeat(30), "ü".repeat(100), format!("Aa1!{}", "ü".repeat(252))),
    ] {
        let email = format!("{username}@example.com");
        let body = json!({"username": username, "email": email, "password": password, "display_name": name});
        let reply = app.post(REGISTER, body).await.expect(201);
        assert_eq!((reply.string("/user/username"), reply.string("/user/display_name")), (username, name));
    }
}

#[tokio::test]
async fn an_eighty_byte_password_is_not_truncated() {
    let app = TestApp::setup().set("MAILPROOF_LOGIN_POLICY", "allow").start().await;
    let password = format!("Aa1!{}", "x".repeat(76));
    app.post(REGISTER, ann_with(json!({"password": password}))).await.expect(201);

    app.login(ANN, &password[..72]).await.expect(401);
    app.login(ANN, &format!("{}y", &password[..79])).await.expect(401);
    app.login(ANN, &password).await.expect(200);
}

#[tokio::test]
async fn json_as_real_clients_write_it_gives_the_same_result_as_clean_json() {
    let app = TestApp::start().await;
    let nulls = json!({"display_name": null, "verification_base_url": null, "locale": null, "app": null});
    let cases = [
        ("bom", "application/json", "\u{FEFF}", json!({})),
        ("charset", "application/json; charset=UTF-8", "", json!({})),
        ("curl", "application/x-www-form-urlencoded", "\r\n ", json!({})),
        ("nulls", "application/json", "", nulls),
        ("extras", "text/plain", "", json!({"newsletter": true, "email_verified": true, "utm": {"source": [1]}})),
    ];
    for (name, content_type, prefix, mut fields) in cases {
        let email = format!("{name}@example.com");
        (fields["username"], fields["email"]) = (json!(name), json!(email));
        let body = format!("{prefix}{:#}\r\n", ann_with(fields));

        let reply = app.request("POST", REGISTER).header("content-type", content_type).body(body).reply().await;

        assert_eq!(reply.expect(201)["user"]["display_name"], name);
        assert!(!app.is_verified(&email).await);
        assert!(app.last_mail(&email).await.link().starts_with(&format!("{}/verify-email?", app.url)));
    }
}
