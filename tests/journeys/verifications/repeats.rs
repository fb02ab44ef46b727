//! Everything can be sent again after a lost reply.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::*;

#[tokio::test]
async fn one_idempotency_key_makes_one_verification_and_one_mail_for_a_day() {
    let (app, server) = start_with(TestApp::setup().apps("[[app]]\nid = 'blog'")).await;
    let body = json!({"email": ANN, "reference": "user-17", "client_ip": "203.0.113.9"});
    let create =
        |server: &Server, body: &Value| server.request("POST", "").header("idempotency-key", "k").json(body).reply();

    let mut replies = join_all((0..8).map(|_| create(&server, &body))).await;
    // More often than the person's IP address may sign up.
    for _ in 0..6 {
        replies.push(create(&server, &body).await);
    }
    let first = replies[0].clone().expect(201);
    assert!(replies.iter().all(|it| it["id"] == first["id"] && it["page_url"] == first["page_url"]), "{replies:?}");
    assert_eq!(app.mails(ANN).await.len(), 1);

    problem(create(&server, &json!({"email": "bo@example.com"})).await, 422, "idempotency_mismatch");
    assert_ne!(create(&app.server("blog").await, &body).await.expect(201)["id"], first["id"]);
    app.advance(DAY).await;
    assert_ne!(create(&server, &body).await.expect(201)["id"], first["id"]);
}

#[tokio::test]
async fn resends_with_one_idempotency_key_at_once_spend_one_place_of_the_ips_budget() {
    // The second time, the IP address's counter has a window that has ended.
    let (app, server) = start().await;
    for round in 0..2 {
        let create = async |name: &str| {
            server.start(&format!("{name}{round}@example.com"), json!({"client_ip": "203.0.113.9"})).await
        };
        let (first, other) = (create("ann").await, create("bob").await);
        let path = format!("/{}/resend", first.string("/id"));
        let resend = |_| server.request("POST", &path).header("idempotency-key", "again").reply();

        for reply in join_all((0..8).map(resend)).await {
            reply.expect(200);
        }

        assert_eq!(app.mails(&first.string("/email")).await.len(), 2);
        for _ in 0..4 {
            server.act(&other, "resend").await.expect(200);
        }
        problem(server.act(&first, "resend").await, 429, "rate_limited");
        app.advance(HOUR).await;
    }
}

#[tokio::test]
async fn checking_the_right_code_can_be_repeated_even_after_the_fifth_try() {
    let hooks = Receiver::accepting().await;
    let (app, server) = start_with(TestApp::setup().webhooks_to(&hooks)).await;
    let verification = server.start(ANN, json!({})).await;
    let mail = app.last_mail(ANN).await;
    for _ in 0..4 {
        server.check(&verification, WRONG_CODE).await.expect(400);
    }
    let first = server.check(&verification, mail.code().parse::<u32>().unwrap()).await.expect(200);
    for _ in 0..7 {
        assert_eq!(server.check(&verification, mail.code()).await.expect(200).json, first.json);
    }
    assert_eq!(
        problem(server.check(&verification, WRONG_CODE).await, 409, "not_pending")["verification_status"],
        "verified"
    );
    app.post_form("/v1/verify-email", &[("token", &mail.token())]).await.expect(200);
    problem(server.act(&verification, "cancel").await, 409, "not_pending");
    app.advance(0).await;
    assert_eq!((hooks.received().len(), &server.fetch(&verification).await["verified_by"]), (1, &json!("code")));
}

#[tokio::test]
async fn a_repeated_resend_with_an_idempotency_key_mails_once_and_keeps_the_first_code_valid() {
    let (app, server) = start().await;
    let verification = server.start(ANN, json!({})).await;
    let first = app.last_mail(ANN).await;
    for _ in 0..2 {
        let resend = server.request("POST", &format!("/{}/resend", verification.string("/id")));
        resend.header("idempotency-key", "again").reply().await.expect(200);
    }
    assert_eq!(app.mails(ANN).await.len(), 2);
    for _ in 0..4 {
        server.act(&verification, "resend").await.expect(200);
    }
    let refused = problem(server.act(&verification, "resend").await, 429, "rate_limited");
    assert!(refused.retry_after() > 50 * MINUTE);
    server.check(&verification, first.code()).await.expect(200);
}
