//! Register, get the mail, verify.

use std::time::Duration;

use futures_util::future::join_all;
use mailproof_tests::*;

#[tokio::test]
async fn a_person_registers_and_verifies_through_the_mailed_link() {
    let app = TestApp::start().await;
    let id = app.unverified("ann", ANN).await;
    let mail = app.wait_for_mail(ANN, 1).await;
    assert!(!app.is_verified(ANN).await);

    app.press(mail.link()).await.expect(200);

    assert!(app.is_verified(ANN).await);
    assert_eq!(app.events(&id).await, ["register:success", "verify:success"]);
    assert_eq!(app.customer(ANN).await["lastMail"]["status"], "sent");
}

#[tokio::test(flavor = "multi_thread")]
async fn fifty_simultaneous_sign_ups_for_one_address_make_one_account_and_one_mail() {
    let app = TestApp::start().await;
    let names: Vec<String> = (0..50).map(|n| format!("ann{}", n % 25)).collect();

    let mut statuses: Vec<u16> =
        join_all(names.iter().map(|name| app.register(name, ANN))).await.iter().map(|r| r.status).collect();

    statuses.sort();
    assert_eq!(statuses, [vec![201], vec![409; 49]].concat());
    assert_eq!((app.items("account").await.len(), app.items("username").await.len()), (1, 1));
    assert_eq!(app.all_mails().await.len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn fifty_simultaneous_verifications_all_succeed_but_take_effect_once() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    let id = app.unverified("ann", ANN).await;
    let token = app.last_mail(ANN).await.token();

    let replies = join_all((0..50).map(|_| app.verify(&token, ANN))).await;

    assert!(replies.iter().all(|reply| reply.status == 200 && reply["user_id"] == id), "{replies:?}");
    assert_eq!(app.events(&id).await, ["register:success", "verify:success"]);
    app.advance(0).await;
    assert_eq!(receiver.events("email.verified").len(), 1);
}

#[tokio::test]
async fn register_resend_and_verify_take_two_round_trips_and_a_code_takes_three() {
    let app = TestApp::setup().proxied().start().await;
    app.proxy().intercept(|call, upstream| async move {
        if ["register", "resend", "verify"].contains(&call.function.as_str()) && call.operation != "Query" {
            tokio::time::sleep(Duration::from_millis(300)).await;
        }
        upstream.send(&call.body).await
    });
    let waited = |function: &str| {
        let calls =
            app.proxy().take_calls().into_iter().filter(|call| call.function == function && call.service == "dynamodb");
        round_trips(&calls.collect::<Vec<_>>())
    };
    // The second time, the IP's counter is still in the table with its window over.
    for (name, email) in [("ann", ANN), ("bob", "bob@example.com")] {
        app.advance(20 * MINUTE).await;
        app.proxy().take_calls();
        app.unverified(name, email).await;
        assert_eq!(waited("register"), 2);
        app.resend(email).await.expect(200);
        assert_eq!(waited("resend"), 2);
    }
    let (anns, bobs) = (app.last_mail(ANN).await.token(), app.last_mail("bob@example.com").await.token());
    let sign_up = app.sign_up("cy@example.com").await;
    let code = app.last_mail("cy@example.com").await.code();

    app.proxy().take_calls();
    app.verify(&anns, ANN).await.expect(200);
    assert_eq!(waited("verify"), 2);
    app.post_form("/verify-email", &[("token", &bobs)]).await.expect(200);
    assert_eq!(waited("verify"), 2);
    app.send_code(&sign_up, code).await.expect(201);
    assert_eq!(waited("verify"), 3);
}

#[tokio::test]
async fn a_sign_ups_mail_is_delivered_after_a_crash_just_after_the_reply() {
    let folder = tempfile::tempdir().unwrap();
    let port = free_port().to_string();
    // SES takes the first stack's call and never answers, so the kill finds the mail unsent, and leased if the mailer was quick.
    let stalled = Receiver::start(|_| std::future::pending::<()>()).await;
    for (round, wait_for_lease) in [false, true].into_iter().enumerate() {
        let email = format!("ann{round}@example.com");
        let first = Served::start(
            mailproof().args(["--port", &port]).env("AWS_ENDPOINT_URL_SESV2", &stalled.url),
            folder.path(),
        )
        .await;
        let calls_before = stalled.received().len();
        first.register(&format!("ann{round}"), &email).await.expect(201);
        if wait_for_lease {
            stalled.wait_for(calls_before + 1).await;
        }
        drop(first);

        let second = Served::start(mailproof().args(["--port", &port]), folder.path()).await;
        second.press(second.wait_for_mail(&email, 1).await.link()).await.expect(200);
        assert_eq!(second.resend(&email).await["code"], "already_verified");
    }
}

#[tokio::test]
async fn neither_the_table_nor_the_logs_hold_a_token_a_code_or_a_password() {
    let folder = tempfile::tempdir().unwrap();
    let app = Served::start(mailproof().args(["--port", "0"]).env("MAILPROOF_LOG", "debug"), folder.path()).await;
    app.unverified("ann", ANN).await;
    app.resend(ANN).await.expect(200);
    app.press(app.last_mail(ANN).await.link()).await.expect(200);
    let signed_in = app.login(ANN, PASSWORD).await.expect(200);
    app.login(ANN, "Wrong-password-1").await.expect(401);
    app.post("/api/v1/auth/forgot-password", json!({"email": ANN})).await.expect(200);
    let sign_up = app.sign_up("bob@example.com").await;
    let code = app.last_mail("bob@example.com").await.code();

    let refresh_token = signed_in.string("/refresh_token");
    let mut secrets = vec![
        PASSWORD.to_owned(),
        "Wrong-password-1".to_owned(),
        sign_up,
        format!("\"{code}\""),
        signed_in.string("/access_token"),
    ];
    secrets.extend([refresh_token[32..64].to_owned(), refresh_token[64..].to_owned()]);
    for mail in app.mails(ANN).await {
        secrets.extend(mail.links().iter().map(|link| parameter(link, "token")[..32].to_owned()));
    }
    assert_eq!(secrets.len(), 12);
    // The engine's own files, which also hold the stream and whatever has been overwritten.
    let files = ["table.sqlite", "table.sqlite-wal"]
        .map(|name| std::fs::read(folder.path().join(".mailproof").join(name)).unwrap());
    let (table, logs) = (String::from_utf8_lossy(&files.concat()).into_owned(), app.process.log());
    assert!(table.contains("$argon2id$v=19$m=19456,t=2,p=1$") && logs.contains("/verify-email"));
    for secret in secrets {
        assert!(!table.contains(&secret) && !logs.contains(&secret), "{secret}");
    }
    assert!(!logs.contains(ANN));
}
