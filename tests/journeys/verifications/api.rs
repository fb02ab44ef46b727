use std::time::Duration;

use mailproof_tests::*;

use super::*;

#[tokio::test]
async fn two_verifications_of_one_address_are_independent() {
    let hooks = Receiver::accepting().await;
    let (app, server) = start_with(TestApp::setup().webhooks_to(&hooks)).await;
    let back = "http://localhost:8000/done?next=%2Fcart&verification=forged#top";
    let anns = server.start(" Ann@Example.com", json!({"reference": 17, "return_url": back, "name": "Ann"})).await;
    let anns_mail = app.last_mail(ANN).await;
    let strangers = server.start(ANN, json!({"reference": "user-18"})).await;
    let shown =
        json!([anns["email"], anns["reference"], anns["method"], anns["status"], anns["verified_by"], anns["mail"]]);
    assert_eq!(
        shown,
        json!([ANN, "17", "both", "pending", null, {"status": "queued", "reason": null, "delivered_at": null}])
    );
    assert!(anns.string("/id").starts_with("ver_") && anns_mail.html.contains(&anns_mail.code()));

    app.expect_no_change(app.get(anns_mail.link())).await.expect(200);
    let pressed = app.press(anns_mail.link()).await.expect(303);

    let expected = format!("http://localhost:8000/done?next=%2Fcart&verification={}#top", anns.string("/id"));
    assert_eq!(pressed.header("location"), Some(expected.as_str()));
    let mut verified = server.fetch(&anns).await.expect(200).json;
    assert_eq!(
        json!([verified["status"], verified["verified_by"], verified["mail"]["status"]]),
        json!(["verified", "link", "sent"])
    );
    assert_eq!(server.fetch(&strangers).await["status"], "pending");
    assert!(app.items("account").await.is_empty());
    verified.as_object_mut().unwrap().remove("page_url").unwrap();
    verified["app"] = json!("default");
    assert_eq!(hooks.received().iter().map(|hook| hook.json()["data"].clone()).collect::<Vec<_>>(), [verified]);
    assert_eq!(hooks.events("verification.verified").len(), 1);
}

#[tokio::test]
async fn each_method_mails_its_own_secrets_in_every_language() {
    let (app, server) = start().await;
    for (method, links, has_code) in [("both", 2, true), ("link", 2, false), ("code", 1, true)] {
        let mut texts = std::collections::BTreeSet::new();
        for locale in ["en", "de", "fr", "es", "pt", "ja", "ar"] {
            let email = format!("{method}.{locale}@example.com");
            server.start(&email, json!({"method": method, "locale": locale})).await;
            let mail = app.last_mail(&email).await;
            let codes = mail.text.lines().filter(|line| line.len() == 6 && line.parse::<u32>().is_ok()).count();
            assert_eq!((mail.links().len(), codes), (links, usize::from(has_code)), "{}", mail.text);
            assert!(mail.html.contains(&format!("lang=\"{locale}\"")) && texts.insert(mail.subject.clone()));
        }
    }
}

#[tokio::test]
async fn bad_fields_are_all_named_and_nothing_is_stored() {
    let (app, server) = start().await;
    let bad = json!({
        "email": "ann@mailinator.com", "reference": "x".repeat(201), "method": "sms", "return_url": "https://evil.example/",
        "expires_in": 59, "client_ip": "somewhere", "name": 7,
    });
    let refused = problem(app.expect_no_change(server.create(bad.clone())).await, 400, "validation_failed");
    let names = |object: &Value| object.as_object().unwrap().keys().cloned().collect::<std::collections::BTreeSet<_>>();
    assert_eq!(names(&refused["errors"]), names(&bad));
    for (field, value) in [
        ("reference", json!(1e22)),
        ("reference", json!([])),
        ("expires_in", json!(604_801)),
        ("expires_in", json!(-1)),
    ] {
        let refused = problem(server.create(json!({"email": ANN, field: value})).await, 400, "validation_failed");
        assert!(refused["errors"][field].is_string(), "{refused:?}");
    }
}

#[tokio::test]
async fn a_bad_body_method_or_path_gets_a_problem_reply() {
    let (_app, server) = start().await;
    for body in ["", "[]", "{\"email\": "] {
        problem(server.request("POST", "").body(body).reply().await, 400, "malformed_body");
    }
    problem(server.request("PUT", "").reply().await, 405, "method_not_allowed");
    problem(server.request("GET", "/ver_0/nothing").reply().await, 404, "not_found");
}

#[tokio::test]
async fn a_likely_typo_gets_a_suggestion() {
    let (_app, server) = start().await;
    assert_eq!(server.start("ann@gmail.con", json!({})).await["suggestion"], "ann@gmail.com");
}

#[tokio::test]
async fn an_expired_verification_can_only_be_fetched_and_only_for_thirty_days() {
    let (app, server) = start().await;
    let verification = server.start(ANN, json!({"expires_in": 3600})).await;
    let mail = app.last_mail(ANN).await;
    app.advance(11 * MINUTE).await;
    problem(server.check(&verification, mail.code()).await, 400, "code_expired");
    app.advance(50 * MINUTE).await;
    app.get(mail.link()).await.expect(410);
    for refused in [server.check(&verification, mail.code()).await, server.act(&verification, "resend").await] {
        assert_eq!(problem(refused, 409, "not_pending")["verification_status"], "expired");
    }
    app.advance(29 * DAY).await;
    assert_eq!(server.fetch(&verification).await["status"], "expired");
    app.advance(DAY).await;
    problem(server.fetch(&verification).await, 404, "not_found");
}

#[tokio::test]
async fn a_verification_canceled_by_the_server_or_the_recipient_cannot_be_completed() {
    let hooks = Receiver::accepting().await;
    let (app, server) = start_with(TestApp::setup().webhooks_to(&hooks)).await;
    for by_server in [true, false] {
        let verification = server.start(ANN, json!({})).await;
        let mail = app.last_mail(ANN).await;
        let page = app.get(mail.link()).await;
        match by_server {
            true => assert_eq!(server.act(&verification, "cancel").await.expect(200)["status"], "canceled"),
            false => drop(app.press(mail.link_to("not-me")).await.expect(200)),
        }
        app.expect_no_change(server.act(&verification, "cancel")).await.expect(200);
        app.submit(mail.link(), &page, &[]).await.expect(410);
        let refused = problem(server.check(&verification, mail.code()).await, 409, "not_pending");
        assert_eq!(refused["verification_status"], "canceled");
    }
    assert_eq!(hooks.events("verification.canceled").len(), 2);
}

#[tokio::test]
async fn a_bounce_is_reported_to_the_app_and_shown_on_the_page() {
    let hooks = Receiver::accepting().await;
    let (app, server) = start_with(TestApp::setup().webhooks_to(&hooks)).await;
    let gone = "bounce@simulator.amazonses.com";
    let bounced = server.start(gone, json!({"reference": "user-3"})).await;
    let told = eventually("the webhook", || async { hooks.events("verification.undeliverable").pop() }).await;
    assert_eq!(json!([told["reference"], told["mail"]["status"]]), json!(["user-3", "bounced"]));
    assert!(app.get(&bounced.string("/page_url")).await.text.contains("deliver the email"));
    problem(server.create(json!({"email": gone})).await, 400, "email_suppressed");
}

#[tokio::test]
async fn deleting_a_verification_erases_all_its_data() {
    let (app, server) = start().await;
    let create = server.request("POST", "").header("idempotency-key", "k");
    let verification = create.json(&json!({"email": ANN, "reference": "user-17"})).reply().await.expect(201);
    let (id, mail) = (verification.string("/id"), app.last_mail(ANN).await);
    server.check(&verification, WRONG_CODE).await.expect(400);
    for _ in 0..2 {
        server.request("DELETE", &format!("/{id}")).reply().await.expect(204);
    }
    let left = json!(app.dump().await).to_string();
    assert!([ANN, "user-17", &id[4..]].iter().all(|trace| !left.contains(trace)), "{left}");
    problem(server.fetch(&verification).await, 404, "not_found");
    assert_ne!(app.get(mail.link()).await.status, 200);
}

#[tokio::test]
async fn creating_and_verifying_by_link_take_two_round_trips_and_a_code_takes_three() {
    let (app, server) = start_with(TestApp::setup().proxied()).await;
    let warm_up = server.start("bo@example.com", json!({})).await;
    server.fetch(&warm_up).await.expect(200);
    app.proxy().intercept(|call, upstream| async move {
        tokio::time::sleep(Duration::from_millis(300)).await;
        upstream.send(&call.body).await
    });
    let trips = |function: &str| {
        let mut calls = app.proxy().take_calls();
        // The apps are read again beside a request's own work, and the figures are written after its reply.
        calls.retain(|call| call.function == function && !call.body.to_string().contains("\"APPS\""));
        calls.retain(|call| !call.key().starts_with("STATS#"));
        round_trips(&calls)
    };
    app.proxy().take_calls();
    let create = server.request("POST", "").header("idempotency-key", "k");
    create.json(&json!({"email": ANN, "client_ip": "203.0.113.9"})).reply().await.expect(201);
    assert_eq!(trips("register"), 2);
    app.post_form("/v1/verify-email", &[("token", &app.last_mail(ANN).await.token())]).await.expect(200);
    assert_eq!(trips("verify"), 2);
    server.check(&warm_up, app.last_mail("bo@example.com").await.code()).await.expect(200);
    assert_eq!(trips("verify"), 3);
}
