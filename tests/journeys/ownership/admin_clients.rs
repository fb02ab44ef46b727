//! `mailproof client` and `/oauth/token`.

use mailproof_tests::*;

const GRANT: (&str, &str) = ("grant_type", "client_credentials");

async fn add(app: &TestApp, name: &str) -> String {
    let printed = app.command(&["client", "add", name]).await.success();
    printed.strip_prefix(&format!("client_id={name}\nclient_secret=")).unwrap().trim().to_owned()
}

async fn grant(app: &Client, id: &str, secret: &str) -> Reply {
    app.post_form("/oauth/token", &[GRANT, ("client_id", id), ("client_secret", secret)]).await
}

#[tokio::test]
async fn a_client_gets_hour_long_admin_tokens_in_its_own_name_until_it_is_removed() {
    let app = TestApp::start().await;
    let id = app.unverified("ann", ANN).await;
    let secret = add(&app, "back-office").await;
    assert!(app.command(&["client", "add", "back-office"]).await.failure().contains("already"));
    let listed = app.command(&["client", "list"]).await.success();
    assert!(listed.starts_with("back-office\t") && !listed.contains(&secret), "{listed}");
    assert!(!json!(app.dump().await).to_string().contains(&secret));

    let basic = app.request("POST", "/oauth/token").basic_auth("back-office", Some(&secret)).form(&[GRANT]);
    let basic = basic.reply().await.expect(200);
    assert_eq!(json!([basic["token_type"], basic["expires_in"]]), json!(["Bearer", 3600]));
    assert_eq!(basic.header("cache-control"), Some("no-store"));
    let token = grant(&app, "back-office", &secret).await.expect(200).string("/access_token");
    let verify = async || {
        let request = app.request("PATCH", &format!("/api/Customers/{id}")).bearer_auth(&token);
        request.json(&json!({"emailVerified": true})).reply().await
    };
    verify().await.expect(200);
    let events = app.admin("GET", &format!("/api/Customers/{id}/events"), Value::Null).await;
    assert_eq!(events["events"][0]["actor"], "back-office");

    app.command(&["client", "remove", "back-office"]).await.success();
    grant(&app, "back-office", &secret).await.expect(401);
    assert!(app.command(&["client", "remove", "back-office"]).await.failure().contains("no client"));
    verify().await.expect(200);
    app.advance(HOUR).await;
    verify().await.expect(401);
}

#[tokio::test]
async fn no_admin_token_is_given_for_a_wrong_secret_another_grant_or_a_secret_in_the_url() {
    let app = TestApp::start().await;
    assert!(app.items("account").await.is_empty() && app.items("admin_client").await.is_empty());
    let (secret, others) = (add(&app, "crm").await, add(&app, "billing").await);
    assert!(app.command(&["client", "add", "two words"]).await.failure().contains("letters"));

    for (id, secret) in
        [("crm", others.as_str()), ("nobody", secret.as_str()), ("crm", ""), ("", ""), ("CRM", secret.as_str())]
    {
        let reply = app.expect_no_change(grant(&app, id, secret)).await.expect(401);
        assert_eq!(json!([reply["error"]["statusCode"], reply["error"]["code"]]), json!([401, "invalid_client"]));
        assert!(reply.header("www-authenticate").is_some());
    }
    let in_url = format!("/oauth/token?client_secret={secret}");
    for (path, grant_type, code) in [
        ("/oauth/token", "password", "unsupported_grant_type"),
        ("/oauth/token", "", "invalid_request"),
        (in_url.as_str(), GRANT.1, "invalid_request"),
    ] {
        let fields = [("grant_type", grant_type), ("client_id", "crm"), ("client_secret", secret.as_str())];
        assert_eq!(app.post_form(path, &fields).await.expect(400)["error"]["code"], code);
    }
}
