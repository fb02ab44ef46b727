//! Finding a person, and what their page says.

use super::*;
use crate::codes::steps::Team;
use crate::delivery::steps::take_ses_down;

#[tokio::test]
async fn any_identifier_of_a_person_finds_them_without_a_scan() {
    let app = TestApp::setup().proxied().start().await;
    let id = app.unverified("Ann_1", ANN).await;
    let verification = app.server("default").await.start(ANN, json!({})).await.string("/id");
    let customer = async |email: &str| {
        let body = json!({"email": email, "name": "Jo", "accountId": "crm 7"});
        app.admin("POST", "/api/Customers/register", body).await.string("/id")
    };
    let mut namesakes = [customer("jo@example.com").await, customer("joe@example.com").await];
    app.proxy().take_calls();

    for text in
        [" ANN@example.com ", "Ann <ann@example.com>", "ann_1", &id, &verification, &verification.replace("ver_", "VE")]
    {
        let found = story(&app, text).await;
        assert_eq!([&found["email"], &found["account"]["id"]], [ANN, &id], "{text}");
    }
    let found = story(&app, "crm 7").await;
    namesakes.sort();
    assert_eq!([found.string("/account/id"), found.string("/otherAccounts/0")], namesakes);
    for text in ["nobody", "nobody@example.com", "ver_0", &"é".repeat(3000)] {
        assert_eq!(advice(&app, text).await, "unknown: none");
    }
    assert!(app.proxy().take_calls().iter().all(|call| call.operation != "Scan"));

    app.admin("DELETE", &format!("/api/Customers/{}", namesakes[0]), Value::Null).await.expect(204);
    assert_eq!(app.items("alias").await.len(), 1);
}

#[tokio::test]
async fn the_timeline_shows_every_flow_without_secrets_or_unescaped_markup() {
    let app = TestApp::start().await;
    let (server, team, staff) =
        (app.server("default").await, Team::found(&app, "boss@example.com").await, app.staff("admin").await);
    team.invite_as(&app, &team.owner, &["bob@example.com", ANN]).await.expect(201);
    Onboarding::start(&app, "default", ANN).await;
    let token = app.sign_up(ANN).await;
    app.send_code(&token, WRONG_CODE).await.expect(400);
    let verification = server.start(ANN, json!({})).await;
    server.check(&verification, WRONG_CODE).await.expect(400);
    let mut body = registration("ann", ANN);
    body["display_name"] = "<script>alert(1)</script>".into();
    app.post("/api/v1/auth/register", body).await.expect(201);

    app.advance(0).await;
    let found = story(&app, ANN).await;
    let line = |entry: &Value| ["kind", "type", "status"].map(|field| entry[field].as_str().unwrap_or("-")).join(" ");
    let mut lines: Vec<String> = found["timeline"].as_array().unwrap().iter().map(line).collect();
    assert_eq!(lines.last().unwrap(), "mail invitation sent");
    lines.sort();
    assert_eq!(lines.extract_if(.., |line| line == "delivery - -").count(), 5);
    let expected = [
        "event register success",
        "event register success",
        "event verify failure",
        "mail invitation sent",
        "mail verification sent",
        "mail verify_code sent",
        "mail verify_code sent",
        "mail verify_link sent",
        "sign_up - pending",
        "verification - pending",
        "wrong_codes - -",
    ];
    assert_eq!(lines, expected);

    let (mails, id) = (app.mails(ANN).await, verification.string("/id"));
    let parameters = mails.iter().flat_map(Mail::links).filter_map(|link| link.split_once('='));
    // A verification's tokens begin with its id, which is no secret.
    let tokens: Vec<&str> = parameters.map(|(_, rest)| &rest.trim_start_matches(&id["ver_".len()..])[..32]).collect();
    let codes: Vec<&str> =
        mails.iter().flat_map(|mail| mail.text.lines()).filter(|it| it.parse::<u32>().is_ok()).collect();
    assert!(!tokens.is_empty() && !codes.is_empty(), "{mails:?}");
    let expect_no_secret = |text: &str| {
        // A code's digits could stand in the middle of an id by chance.
        let has_code = |code: &&str| text.contains(&format!(">{code}")) || text.contains(&format!("\"{code}"));
        assert!(!tokens.iter().any(|token| text.contains(token)) && !codes.iter().any(has_code), "{text}");
    };
    expect_no_secret(&found.text);
    for language in ["en", "de", "fr", "es", "pt", "ja", "ar"] {
        let page = staff.find(ANN).header("accept-language", language).reply().await.expect(200).text;
        assert!(
            page.contains(&format!("lang=\"{language}\""))
                && page.contains("&lt;script&gt;")
                && !page.contains("<script")
        );
        expect_no_secret(&page);
    }
    assert!(!staff.find("\"><script>").reply().await.expect(200).text.contains("<script"));
}

#[tokio::test]
async fn the_advice_follows_an_account_from_its_first_mail_to_a_lock_out() {
    let app = TestApp::setup().proxied().with_ip_limits().start().await;
    let staff = app.staff("support").await;
    let expect = async |expected: &str| {
        assert_eq!(advice(&app, ANN).await, expected);
        staff.find(ANN).reply().await.expect(200);
    };
    let id = app.admin("POST", "/api/Customers/register", json!({"email": ANN, "name": "Ann"})).await.string("/id");
    expect("never_mailed: resend").await;
    take_ses_down(&app);
    app.resend(ANN).await.expect(200);
    expect("delayed: verify").await;
    app.proxy()
        .answer_instead(|call| (call.service == "ses").then(|| AwsReply::error(400, "BadRequestException", "no")));
    app.advance(MINUTE).await;
    expect("undelivered: resend").await;
    app.proxy().stop_intercepting();
    app.resend(ANN).await.expect(200);
    expect("sent: resend").await;

    for _ in 0..3 {
        app.resend(ANN).await.expect(200);
    }
    expect("limited: clear_limits").await;
    assert_eq!(
        story(&app, ANN).await["limits"][0]["ip"].as_str().map(|ip| ip == "::1" || ip == "127.0.0.1"),
        Some(true)
    );
    staff.act("clear_limits", &id, &[]).reply().await.expect(303);
    app.resend(ANN).await.expect(200);
    app.advance(7 * HOUR).await;
    expect("sent: resend").await;
    app.press(app.last_mail(ANN).await.link()).await.expect(200);
    expect("no_password: send_reset").await;

    staff.act("send_reset", &id, &[]).reply().await.expect(303);
    app.post("/api/v1/auth/reset-password", json!({"token": app.last_mail(ANN).await.token(), "password": PASSWORD}))
        .await
        .expect(200);
    expect("verified: send_reset").await;
    for _ in 0..10 {
        app.login(ANN, WRONG_PASSWORD).await.expect(401);
    }
    expect("limited: clear_limits").await;
    staff.act("clear_limits", &id, &[]).reply().await.expect(303);
    app.login(ANN, PASSWORD).await.expect(200);
}

#[tokio::test]
async fn the_advice_for_a_verification_is_about_it_and_not_about_an_account() {
    let app = TestApp::start().await;
    let server = app.server("default").await;
    let verification = server.start(ANN, json!({})).await;
    assert_eq!(advice(&app, ANN).await, "sent: resend_verification");
    for _ in 0..5 {
        server.check(&verification, WRONG_CODE).await.expect(400);
    }
    assert_eq!(advice(&app, ANN).await, "locked: resend_verification");
    app.unverified("ann", ANN).await;
    app.advance(DAY).await;
    assert_eq!(advice(&app, ANN).await, "expired: resend");
    assert_eq!(advice(&app, &verification.string("/id")).await, "start_again: none");

    server.start("bo@gmail.con", json!({})).await;
    assert_eq!(advice(&app, "bo@gmail.con").await, "typo: none");
    assert_eq!(story(&app, "bo@gmail.com").await["advice"]["address"], "bo@gmail.con");
}

/// A missing string would make the page a 500.
#[test]
fn the_console_has_words_for_every_event_and_mail() {
    let (words, openapi) =
        (read("shared/locales/console/en.ftl"), serde_json::from_str::<Value>(&read("docs/openapi.json")).unwrap());
    let events = openapi["components"]["schemas"]["Action"]["enum"].as_array().unwrap().iter();
    let mails = repository("shared/templates/mail")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_dir());
    let ids = events.map(|event| format!("event-{}", event.as_str().unwrap()));
    for id in ids.chain(mails.map(|folder| format!("mail-{}", folder.file_name().unwrap().display()))) {
        assert!(words.contains(&format!("\nconsole-{id} =")), "{id}");
    }
}

#[tokio::test]
async fn the_advice_blames_the_daily_cap_for_a_refused_sign_in_code_and_not_a_strangers_guesses() {
    let setup = TestApp::setup().set("MAILPROOF_WRONG_PASSWORDS_PER_IP_HOUR", 1).set("MAILPROOF_DAILY_CAP", 1);
    let app = setup.set("MAILPROOF_CODE_LOGIN", "existing").start().await;
    app.advance_past_midnight(1).await;
    app.verified("ann", ANN).await;
    let guess = json!({"email": ANN, "password": WRONG_PASSWORD});
    app.invoke_route("session", gateway_event("POST", "/api/v1/auth/login", "203.0.113.9", &guess)).await.expect(401);

    app.post("/api/v1/auth/login-code", json!({"email": ANN})).await.expect(429);
    assert_eq!(advice(&app, ANN).await, "capped: none");
}
