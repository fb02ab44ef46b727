//! Which addresses are accepted, and which of them are the same.

use mailproof_tests::*;

use super::{REGISTER, reason_for_refusing};

#[tokio::test]
async fn every_spelling_of_an_address_is_one_account_with_one_budget_on_every_route() {
    let app = TestApp::setup().set("MAILPROOF_MAILS_PER_ADDRESS_HOUR", 4).start().await;
    assert_eq!(app.register("ann", "Ann@Example.com").await.expect(201)["user"]["email"], ANN);
    let admin_resend =
        |email: &str| app.admin("POST", "/api/Customers/resendEmailVerification", json!({"email": email}));

    app.register("ann2", "ann@example.com ").await.expect(409);
    app.post("/api/v1/users", json!({"email": "ANN@example.com", "password": PASSWORD})).await.expect(409);
    app.admin("POST", "/api/Customers/register", json!({"email": " ann@EXAMPLE.com", "name": "A"})).await.expect(409);
    app.resend("ANN@EXAMPLE.COM").await.expect(200);
    assert_eq!(app.resend_by_form("\tAnn@example.com\n", &[]).await["stat"], "ok");
    admin_resend("aNN@example.com ").await.expect(204);
    app.resend("anN@example.com\u{A0}").await.expect(429);

    let mails = app.all_mails().await;
    assert_eq!(mails.iter().map(|mail| mail.to.as_str()).collect::<Vec<_>>(), [ANN; 4]);
    app.verify(&mails[0].token(), " Ann@Example.COM ").await.expect(200);
    assert!(app.is_verified("ANN@example.com").await);
    app.login("Ann@Example.com ", PASSWORD).await.expect(200);
}

#[tokio::test]
async fn unusual_addresses_that_people_really_have_are_mailed_and_verified() {
    let app = TestApp::start().await;
    let cases = [
        (ANN, ANN, "ann%40example.com"),
        ("ann+news@example.com", "ann+news@example.com", "ann%2Bnews%40example.com"),
        ("a.nn@example.com", "a.nn@example.com", "a.nn%40example.com"),
        ("o'neil@example.com", "o'neil@example.com", "o%27neil%40example.com"),
        ("r&d#1%41@example.com", "r&d#1%41@example.com", "r%26d%231%2541%40example.com"),
        ("ann@bücher.example", "ann@xn--bcher-kva.example", "ann%40xn--bcher-kva.example"),
        ("x@privaterelay.appleid.com", "x@privaterelay.appleid.com", "x%40privaterelay.appleid.com"),
        ("x@duck.com", "x@duck.com", "x%40duck.com"),
        ("x@mozmail.com", "x@mozmail.com", "x%40mozmail.com"),
    ];
    for (index, (typed, mailed, in_link)) in cases.into_iter().enumerate() {
        let id = app.unverified(&format!("user{index}"), typed).await;
        let mail = app.last_mail(mailed).await;
        assert_eq!(mail.to, mailed);
        assert!(mail.link().ends_with(&format!("&email={in_link}")), "{}", mail.link());
        assert_eq!(app.verify(&mail.token(), &parameter(mail.link(), "email")).await.expect(200)["user_id"], id);
    }
    app.register("again", "ann@xn--bcher-kva.example").await.expect(409);
    app.register("again", "ann@BU\u{308}CHER.example").await.expect(409);
}

#[tokio::test]
async fn an_undeliverable_address_is_refused_with_the_reason_on_every_route() {
    let app = TestApp::start().await;
    app.unverified("mike", "mike@example.org").await;
    let cases = [
        ("mi\u{200B}ke@example.org", "hidden character U+200B"),
        ("mike@exam\u{200B}ple.org", "hidden character U+200B"),
        ("josé@example.com", "non-ASCII character 'é'"),
        ("mıke@example.org", "non-ASCII character 'ı'"),
        ("mi\u{212A}e@example.org", "non-ASCII character"),
        ("a@example.com,b@example.org", "more than one @"),
        ("mike@example.org\r\nBcc: x", "U+000D"),
    ];

    app.expect_no_change(async {
        for (email, reason) in cases {
            let body = json!({"username": "ann", "email": email, "password": PASSWORD, "token": "x", "name": "Ann"});
            let mut replies = vec![app.resend_by_form(email, &[]).await, app.customer(email).await.expect(400)];
            for path in [
                REGISTER,
                super::VERIFY,
                super::RESEND,
                "/api/v1/auth/forgot-password",
                "/api/v1/users",
                "/api/Customers/register",
                "/api/Customers/resendEmailVerification",
            ] {
                replies.push(app.admin("POST", path, body.clone()).await.expect(400));
            }
            replies.push(app.post("/v2/app-registrations", json!({"project": "default", "email": email})).await);
            for reply in replies {
                assert!(reply.text.contains(reason), "{email:?}: {reply:?}");
            }
        }
    })
    .await;
}

#[tokio::test]
async fn throwaway_domains_are_refused_wherever_somebody_signs_up() {
    let app = TestApp::start().await;

    app.expect_no_change(async {
        for email in ["x@mailinator.com", "x@a.b.Mailinator.com", "x@tempmail.com", "x@ｍailinator。com"] {
            assert!(reason_for_refusing(&app, "email", email).await.contains("Throwaway"), "{email}");
            for (path, status) in [("/api/v1/users", 400), ("/v2/app-registrations", 409)] {
                let body = json!({"project": "default", "email": email, "password": PASSWORD});
                assert!(app.post(path, body).await.expect(status).text.contains("Throwaway"), "{path} {email}");
            }
        }
    })
    .await;
    app.unverified("ann", "x@mailinator.com.example").await;
}

#[tokio::test]
async fn the_most_specific_entry_of_the_operators_domain_lists_wins() {
    let app = TestApp::setup()
        .set("MAILPROOF_ALLOWED_DOMAINS", "Mailinator.com, staff.rival.example")
        .set("MAILPROOF_BLOCKED_DOMAINS", "rival.example bad.mailinator.com,bücher.example")
        .start()
        .await;

    app.expect_no_change(async {
        for email in ["x@rival.example", "x@www.rival.example", "x@bad.mailinator.com", "x@xn--bcher-kva.example"] {
            let reason = reason_for_refusing(&app, "email", email).await;
            assert_eq!(reason, "Email addresses at this domain are not allowed", "{email}");
        }
    })
    .await;
    for (index, email) in ["x@mailinator.com", "x@staff.rival.example", "x@arrival.example"].into_iter().enumerate() {
        app.unverified(&format!("user{index}"), email).await;
    }
}
