//! Wrong codes and limits, and what they do to an honest person.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::*;

#[tokio::test]
async fn five_wrong_codes_lock_the_code_but_not_the_link() {
    let (app, server) = start().await;
    let verification = server.start(ANN, json!({})).await;
    let first = app.last_mail(ANN).await;
    problem(server.check(&verification, "12").await, 400, "validation_failed");
    for left in (0..5).rev() {
        assert_eq!(problem(server.check(&verification, WRONG_CODE).await, 400, "wrong_code")["attempts_left"], left);
    }
    problem(server.check(&verification, first.code()).await, 409, "code_locked");
    assert_eq!(server.act(&verification, "resend").await.expect(200)["status"], "pending");
    let second = app.last_mail(ANN).await;
    assert!(second.link() != first.link() && !second.text.contains("code"), "{}", second.text);
    app.press(first.link()).await.expect(200);
    assert_eq!(server.fetch(&verification).await["verified_by"], "link");
}

#[tokio::test]
async fn a_code_only_verification_fails_after_five_of_many_simultaneous_guesses() {
    let (app, server) = start().await;
    let verification = server.start(ANN, json!({"method": "code"})).await;
    let replies = join_all((0..20).map(|_| server.check(&verification, WRONG_CODE))).await;
    assert_eq!(replies.iter().filter(|reply| reply["code"] == "wrong_code").count(), 5);
    assert_eq!(server.fetch(&verification).await["status"], "failed");
    problem(server.check(&verification, app.last_mail(ANN).await.code()).await, 409, "code_locked");
    problem(app.expect_no_change(server.act(&verification, "resend")).await, 409, "not_pending");
}

#[tokio::test]
async fn an_addresss_daily_guess_limit_blocks_only_that_apps_codes() {
    let (app, server) = start_with(TestApp::setup().apps("[[app]]\nid = 'blog'")).await;
    for _ in 0..4 {
        let strangers = server.start(ANN, json!({})).await;
        for _ in 0..5 {
            server.check(&strangers, WRONG_CODE).await.expect(400);
        }
    }
    app.advance(HOUR).await;
    let refused = problem(
        app.expect_no_change(server.create(json!({"email": ANN, "method": "code"}))).await,
        429,
        "rate_limited",
    );
    server.start(ANN, json!({})).await;
    let mail = app.last_mail(ANN).await;
    assert!(!mail.text.contains("code"), "{}", mail.text);
    app.press(mail.link()).await.expect(200);

    let blog = app.server("blog").await;
    blog.check(&blog.start(ANN, json!({})).await, app.last_mail(ANN).await.code()).await.expect(200);
    app.send_code(&app.sign_up(ANN).await, app.last_mail(ANN).await.code()).await.expect(201);

    app.advance(refused.retry_after()).await;
    let own = server.start(ANN, json!({"method": "code"})).await;
    server.check(&own, app.last_mail(ANN).await.code()).await.expect(200);
}

#[tokio::test]
async fn the_ip_limit_applies_to_the_client_ip_and_not_to_the_calling_server() {
    let (app, server) = start().await;
    for number in 0..7 {
        server.start(&format!("own{number}@example.com"), json!({})).await;
    }
    let from =
        |ip: &str, number: u32| server.create(json!({"email": format!("p{number}@example.com"), "client_ip": ip}));
    for number in 0..5 {
        from("203.0.113.9", number).await.expect(201);
    }
    let refused = problem(from("203.0.113.9", 5).await, 429, "rate_limited");
    from("203.0.113.10", 6).await.expect(201);
    app.advance(refused.retry_after()).await;
    from("203.0.113.9", 5).await.expect(201);
}
