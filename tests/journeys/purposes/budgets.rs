//! An honest person meets no limit, and a stranger cannot shut them out.

use super::steps::*;

const OFFICE: &str = "203.0.113.9";

async fn from_office(server: &Server, email: &str, purpose: &str) -> Reply {
    server.create(body(email, purpose, json!({"client_ip": OFFICE, "reference": email}))).await
}

/// Checks that `request` meets `limit` until shortly before its `Retry-After`, and then succeeds.
async fn wait_out(app: &TestApp, limit: &str, request: impl AsyncFn() -> Reply) -> u64 {
    let wait = limited(request().await, limit).retry_after();
    app.advance(wait - 20).await;
    let rest = limited(request().await, limit).retry_after();
    assert!(rest <= 20, "{rest}");
    app.advance(rest).await;
    request().await.expect(201);
    wait
}

async fn use_up_mails(server: &Server, purpose: &str, mails: usize) {
    for _ in 0..mails {
        ask(server, ANN, purpose).await;
    }
    limited(server.create(body(ANN, purpose, json!({}))).await, "mails_per_address");
}

/// Twenty wrong codes at Ann's sign-ins.
async fn use_up_guesses(server: &Server) {
    for _ in 0..4 {
        let verification = ask(server, ANN, "sign_in").await;
        for _ in 0..5 {
            server.check(&verification, WRONG_LONG_CODE).await.expect(400);
        }
    }
}

#[tokio::test]
async fn ten_sign_ins_an_hour_with_typos_and_resends_meet_no_limit() {
    let (app, server) = start().await;
    for round in 0..22 {
        let verification = from_office(&server, ANN, "sign_in").await.expect(201);
        server.act(&verification, "resend").await.expect(200);
        for _ in 0..3 {
            problem(server.check(&verification, WRONG_LONG_CODE).await, 400, "wrong_code");
        }
        let code = app.last_mail(ANN).await.code();
        match round % 2 {
            0 => server.check(&verification, code).await.expect(200),
            _ => type_code(&app, &verification, &code).await.expect(303),
        };
        app.advance(6 * MINUTE).await;
    }
}

#[tokio::test]
async fn an_office_of_thirty_signs_in_at_once_again_and_again() {
    let (app, server) = start().await;
    let staff: Vec<_> = (0..30).map(|index| format!("user{index}@example.com")).collect();
    // The third time, the IP address's counter is still in the table with its window over.
    for pause in [0, 0, 20 * MINUTE] {
        app.advance(pause).await;
        let sign_in = async |email: &String| {
            from_office(&server, email, "sign_in").await.expect(201);
        };
        join_all(staff.iter().map(sign_in)).await;
        let mails = app.all_mails().await;
        for reply in join_all(mails[mails.len() - 30..].iter().map(|mail| press_again(&app, mail))).await {
            reply.expect(303);
        }
    }
}

#[tokio::test]
async fn an_ip_address_has_fifty_unanswered_mails_for_each_purpose() {
    let (app, server) = start().await;
    for index in 0..50 {
        from_office(&server, &format!("user{index}@example.com"), "sign_in").await.expect(201);
    }
    from_office(&server, ANN, "reset_password").await.expect(201);
    ask(&server, ANN, "sign_in").await;
    wait_out(&app, "requests_per_ip", async || from_office(&server, ANN, "sign_in").await).await;
}

#[tokio::test]
async fn a_stranger_who_uses_up_one_budget_of_mails_leaves_the_others() {
    let (app, server) = start_with(TestApp::setup().apps(WITH_SHOP)).await;
    for purpose in every_purpose() {
        use_up_mails(&server, purpose, 6).await;
    }
    app.server("shop").await.start(ANN, json!({"purpose": "sign_in", "reference": USER})).await;
    server.start(ANN, json!({})).await;
    app.unverified("ann", ANN).await;
}

#[tokio::test]
async fn past_the_days_budget_a_known_person_still_gets_one_mail_an_hour() {
    let (app, server) = start().await;
    for mails in [6, 6, 6, 2] {
        app.advance(HOUR).await;
        for purpose in ["sign_in", "sign_up"] {
            use_up_mails(&server, purpose, mails).await;
        }
    }
    let create = async |purpose| server.create(body(ANN, purpose, json!({}))).await;
    for _ in 0..2 {
        assert!(wait_out(&app, "mails_per_address", async || create("sign_in").await).await <= HOUR);
    }
    app.press(app.last_mail(ANN).await.link()).await.expect(303);
    assert!(wait_out(&app, "mails_per_address", async || create("sign_up").await).await > 12 * HOUR);
}

#[tokio::test]
async fn erasing_a_person_does_not_refill_their_addresss_budget() {
    let (_app, server) = start().await;
    use_up_mails(&server, "invite", 6).await;
    by_reference(&server, "DELETE", USER).await.expect(204);
    use_up_mails(&server, "invite", 0).await;
}

#[tokio::test]
async fn a_stranger_who_uses_up_the_guesses_leaves_the_link_and_other_purposes_codes() {
    let (app, server) = start().await;
    let (earlier, mail) = mailed(&app, &server, ANN, "sign_in").await;
    use_up_guesses(&server).await;
    limited(server.check(&earlier, mail.code()).await, "wrong_codes");

    let (_, ticket) = with_ticket(&app, &server, "sign_in").await;
    redeem(&app, &server, &ticket, "sign_in").await.expect(200);
    let (reset, mail) = mailed(&app, &server, ANN, "reset_password").await;
    server.check(&reset, mail.code()).await.expect(200);
}

#[tokio::test]
async fn sign_in_codes_work_again_within_an_hour_of_a_strangers_guesses() {
    let (app, server) = start().await;
    use_up_guesses(&server).await;
    let by_code = async || server.create(body(ANN, "sign_in", json!({"method": "code"}))).await;
    assert!(wait_out(&app, "wrong_codes", by_code).await <= HOUR);
    let verification = by_code().await.expect(201);
    server.check(&verification, app.last_mail(ANN).await.code()).await.expect(200);
}

#[tokio::test]
async fn a_resend_that_could_only_come_after_the_expiry_says_so() {
    let (_app, server) = start().await;
    let verification = ask(&server, ANN, "sign_in").await;
    use_up_mails(&server, "sign_in", 5).await;
    let refused = server.act(&verification, "resend").await.expect(429);
    assert_eq!(refused["limit"], "expiry");
}

#[tokio::test]
async fn the_daily_caps_retry_after_is_true() {
    let (app, server) = start_with(TestApp::setup().set("MAILPROOF_DAILY_CAP", 4)).await;
    app.advance_past_midnight(HOUR).await;
    mailed(&app, &server, BOB, "invite").await;
    wait_out(&app, "daily_cap", async || server.create(body(ANN, "invite", json!({}))).await).await;
}

#[tokio::test]
async fn a_success_gives_its_mail_back_to_the_inbox_of_an_address_with_a_tag() {
    let (app, server) = start().await;
    // One more than the spellings of an inbox may have in an hour.
    for purpose in ["sign_up"; 21].map(Some).into_iter().chain([None; 21]) {
        let email = "ann+shop@example.com";
        if let Some(purpose) = purpose {
            app.press(mailed(&app, &server, email, purpose).await.1.link()).await.expect(303);
        } else {
            server.twilio("POST", "Verifications", &[("To", email), ("Channel", "email")]).reply().await.expect(201);
            let fields = [("To", email), ("Code", &app.last_mail(email).await.code())];
            assert_eq!(server.twilio("POST", "VerificationCheck", &fields).reply().await["status"], "approved");
        }
    }
}

#[tokio::test]
async fn a_success_in_the_twilio_format_gives_back_its_mail_and_typos() {
    let (app, server) = start().await;
    let check = |code: &str| server.twilio("POST", "VerificationCheck", &[("To", ANN), ("Code", code)]).reply();
    for _ in 0..10 {
        server.twilio("POST", "Verifications", &[("To", ANN), ("Channel", "email")]).reply().await.expect(201);
        for _ in 0..3 {
            assert_eq!(check(WRONG_CODE).await.expect(200)["status"], "pending");
        }
        assert_eq!(check(&app.last_mail(ANN).await.code()).await.expect(200)["status"], "approved");
    }
}

#[tokio::test]
async fn an_accounts_sign_in_by_code_gives_back_its_mail_typos_and_ip_count() {
    let (app, _) = start_with(TestApp::setup().set("MAILPROOF_CODE_LOGIN", "open")).await;
    // One more than an IP address may ask for.
    for _ in 0..21 {
        let challenge = app.ask_for_login_code(ANN).await;
        app.login_with_code(&challenge, WRONG_LONG_CODE).await.expect(401);
        app.login_with_code(&challenge, &app.last_mail(ANN).await.code()).await.expect(200);
    }
}
