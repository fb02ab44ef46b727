//! `detail`, `metadata`, `verified_from`, `locale` and `ignored_fields`.

use super::steps::*;

#[tokio::test]
async fn the_detail_is_plain_text_in_the_body_and_on_the_pages() {
    let (app, server) = start().await;
    let detail = "Delete <a href=\"https://atlas.example\">Atlas</a>\r\nBcc: {{ 6 * 7 }}";
    for purpose in every_purpose() {
        let verification = server.create(body(ANN, purpose, json!({"detail": detail}))).await.expect(201);
        let (mail, on_one_line) = (app.last_mail(ANN).await, detail.replace("\r\n", " "));
        assert_eq!(verification["detail"], on_one_line);
        // Invisible breaks keep a mail client from turning the URL into a link.
        assert!(!mail.text.contains("atlas.example"), "{mail:?}");
        assert!(
            mail.text.replace('\u{200b}', "").contains(&on_one_line) && !mail.subject.contains("Atlas"),
            "{mail:?}"
        );
        for html in [&mail.html, &app.get(mail.link()).await.text, &waiting_page(&app, &verification).await.text] {
            assert!(html.contains("Delete &lt;a") && html.contains("{{ 6 * 7 }}"), "{purpose}: {html}");
            assert!(!html.contains("href=\"https://atlas"), "{html}");
        }
    }
}

#[tokio::test]
async fn the_longest_detail_and_metadata_are_accepted() {
    let (_app, server) = start().await;
    let fields = json!({"detail": "é".repeat(200), "metadata": {"a": "x".repeat(1024 - r#"{"a":""}"#.len())}});
    let verification = server.create(body(ANN, "confirm", fields.clone())).await.expect(201);
    assert_eq!([&verification["detail"], &verification["metadata"]], [&fields["detail"], &fields["metadata"]]);
}

#[tokio::test]
async fn metadata_comes_back_in_replies_and_webhooks_and_is_never_shown() {
    let receiver = Receiver::accepting().await;
    let (app, server) = start_with(TestApp::setup().webhooks_to(&receiver)).await;
    let metadata = json!({"state": "a-cookie", "cart": [1, 2.5, null, u64::MAX], "": {"é": true}});
    let verification = server.create(body(ANN, "sign_in", json!({"metadata": metadata}))).await.expect(201);
    let mail = app.last_mail(ANN).await;
    let pages = [waiting_page(&app, &verification).await, app.get(mail.link()).await, app.press(mail.link()).await];
    assert!(!format!("{mail:?}{pages:?}{}", location(&pages[2])).contains("a-cookie"));

    let redeemed = redeem(&app, &server, &ticket_in(&pages[2]), "sign_in").await;
    let (listed, event) = (by_reference(&server, "GET", USER).await, receiver.wait_for(1).await[0].json());
    for reply in [&verification.json, &redeemed.json, &listed["data"][0], &event["data"]] {
        assert_eq!(reply["metadata"], metadata);
    }
}

#[tokio::test]
async fn verified_from_names_the_browser_whose_ticket_was_redeemed() {
    let (app, server) = start().await;
    let (verification, mail) = mailed(&app, &server, ANN, "sign_in").await;
    assert_eq!(verification.get("verified_from"), Some(&Value::Null));
    let press_in = |browser| {
        app.request("POST", "/v1/verify-email").header("user-agent", browser).form(&[("token", mail.token())]).reply()
    };
    press_in("Scanner").await.expect(303);
    assert_eq!(server.fetch(&verification).await["verified_from"]["user_agent"], "Scanner");
    let redeemed = redeem(&app, &server, &ticket_in(&press_in("Firefox").await), "sign_in").await;
    assert_eq!(redeemed["verified_from"], json!({"ip": "127.0.0.1", "user_agent": "Firefox"}));
}

#[tokio::test]
async fn after_a_check_verified_from_is_what_the_server_says_of_the_browser() {
    let (app, server) = start().await;
    for (mut guess, expected) in [
        (json!({}), json!({"ip": "203.0.113.1", "user_agent": null})),
        (
            json!({"client_ip": "203.0.113.2", "user_agent": "Safari"}),
            json!({"ip": "203.0.113.2", "user_agent": "Safari"}),
        ),
    ] {
        let id = server.create(body(ANN, "confirm", json!({"client_ip": "203.0.113.1"}))).await.string("/id");
        guess["code"] = json!(app.last_mail(ANN).await.code());
        let check = server.request("POST", &format!("/{id}/check")).header("user-agent", "the server's own");
        assert_eq!(check.json(&guess).reply().await.expect(200)["verified_from"], expected);
    }
}

#[tokio::test]
async fn the_reply_names_the_language_that_the_mail_is_really_in() {
    let (app, server) = start().await;
    for (asked, used) in [(json!("de-AT"), "de"), (json!("pt_BR"), "pt"), (json!("pl"), "en"), (Value::Null, "en")] {
        assert_eq!(server.create(body(ANN, "sign_in", json!({"locale": asked}))).await["locale"], used);
        assert!(app.last_mail(ANN).await.html.contains(&format!("lang=\"{used}\"")), "{asked}");
    }
}

#[tokio::test]
async fn only_the_reply_to_a_create_with_unknown_fields_lists_them() {
    let (_app, server) = start().await;
    let mistyped = server.start(ANN, json!({"purpse": "sign_in", "password": "a-secret"})).await;
    assert_eq!(mistyped["ignored_fields"], json!(["password", "purpse"]));
    assert!(mistyped["purpose"].is_null() && !mistyped.text.contains("a-secret"));
    for reply in [server.fetch(&mistyped).await, ask(&server, ANN, "sign_in").await] {
        assert_eq!(reply.get("ignored_fields"), None);
    }
}

#[tokio::test]
async fn an_idempotency_key_does_not_repeat_a_request_with_other_terms() {
    let (_app, server) = start().await;
    let create =
        |changes| server.request("POST", "").header("idempotency-key", "k").json(&body(ANN, "sign_up", changes));
    create(json!({})).reply().await.expect(201);
    for changes in [json!({"purpose": "change_email"}), json!({"detail": "Atlas"}), json!({"metadata": {}})] {
        problem(create(changes).reply().await, 422, "idempotency_mismatch");
    }
}
