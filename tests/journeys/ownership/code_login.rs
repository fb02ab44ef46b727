//! Signing in with a mailed code.

use mailproof_tests::*;

use super::steps::*;

/// No code begins with 0.
const WRONG: &str = "01234567";
const ASK: &str = "/api/v1/auth/login-code";

fn mode(mode: &str) -> Setup {
    TestApp::setup().with_ip_limits().set("MAILPROOF_CODE_LOGIN", mode)
}

async fn challenge_and_code(app: &TestApp, email: &str) -> (String, String) {
    (app.ask_for_login_code(email).await, app.last_mail(email).await.code())
}

async fn sign_in(app: &TestApp, email: &str) -> Reply {
    let (challenge, code) = challenge_and_code(app, email).await;
    app.login_with_code(&challenge, &code).await
}

#[tokio::test]
async fn by_default_the_routes_do_not_exist() {
    let app = TestApp::start().await;
    app.post(ASK, json!({"email": ANN})).await.expect(404);
    app.login_with_code("x", WRONG).await.expect(404);
}

#[tokio::test]
async fn a_code_has_eight_digits_and_works_once_with_its_own_challenge_for_ten_minutes() {
    let app = mode("existing").start().await;
    let id = app.verified("ann", ANN).await;
    let ((first, first_code), (second, second_code)) =
        (challenge_and_code(&app, ANN).await, challenge_and_code(&app, ANN).await);
    assert_eq!(first_code.len(), 8);
    let stored = json!(app.items("login_challenge").await).to_string();
    assert!([ANN, &id, &first, &first_code].iter().all(|secret| !stored.contains(secret)), "{stored}");

    assert_eq!(app.login_with_code(&second, &first_code).await.expect(401)["code"], "invalid_code");
    app.login_with_code(&first, "123456").await.expect(400);
    let spaced = format!("{} {}", &first_code[..4], &first_code[4..]);
    let (one, other) = tokio::join!(app.login_with_code(&first, &spaced), app.login_with_code(&first, &first_code));
    assert_eq!(one.status.min(other.status), 200);
    assert_eq!(one.status.max(other.status), 401);
    let (by_code, by_password) =
        (if one.status == 200 { one } else { other }, app.login(ANN, PASSWORD).await.expect(200));
    assert!(by_code.as_object().unwrap().keys().eq(by_password.as_object().unwrap().keys()));
    assert_eq!(app.me(&by_code.string("/access_token")).await["id"], id);

    app.advance(10 * MINUTE).await;
    app.login_with_code(&second, &second_code).await.expect(401);
}

#[tokio::test]
async fn an_unknown_address_gets_the_same_replies_as_a_known_one_but_no_mail() {
    let app = mode("existing").start().await;
    app.create_customer(ANN, true).await.expect(201);
    let mut seen = Vec::new();
    for email in [ANN, BOB] {
        let (challenge, mut statuses) = (app.ask_for_login_code(email).await, Vec::new());
        for _ in 0..6 {
            statuses.push(app.login_with_code(&challenge, WRONG).await.status);
            statuses.push(app.post(ASK, json!({"email": email})).await.status);
        }
        seen.push((challenge.len(), statuses));
    }
    assert_eq!(seen[0], seen[1]);
    assert_eq!(seen[0].1, [[401, 200].repeat(5), vec![429, 429]].concat());
    assert_eq!([app.mails(ANN).await.len(), app.mails(BOB).await.len()], [6, 0]);

    // After a stranger has used up the limit, the owner can still reset, and support can clear the limit.
    recover(&app, ANN).await;
    app.admin("DELETE", &format!("/api/Limits?email={ANN}"), Value::Null).await.expect(204);
    sign_in(&app, ANN).await.expect(200);
}

#[tokio::test]
async fn in_open_mode_a_code_creates_one_account_with_no_password() {
    let hooks = Receiver::accepting().await;
    let app = mode("open").webhooks_to(&hooks).start().await;
    let (earlier, earlier_code) = challenge_and_code(&app, ANN).await;
    assert!(app.items("account").await.is_empty());
    let user = sign_in(&app, ANN).await.expect(200)["user"].clone();
    assert_eq!(app.login_with_code(&earlier, &earlier_code).await.expect(200)["user"], user);
    assert_eq!(user["email_verified"], true);
    app.advance(0).await;
    assert_eq!([hooks.events("account.registered").len(), hooks.events("email.verified").len()], [1, 1]);
    app.login(ANN, PASSWORD).await.expect(401);
    app.post(ASK, json!({"email": "x@mailinator.com"})).await.expect(400);
}

#[tokio::test]
async fn a_code_takes_an_address_from_an_unverified_account_as_a_reset_does() {
    let app = mode("existing").set("MAILPROOF_LOGIN_POLICY", "allow").start().await;
    let unused = app.unverified("unused", BOB).await;
    assert_eq!(sign_in(&app, BOB).await["user"]["id"], unused);
    app.login(BOB, PASSWORD).await.expect(401);

    let used = app.unverified("used", ANN).await;
    let squatter = SignIn::open(&app, "used", PASSWORD).await;
    assert_ne!(sign_in(&app, ANN).await.expect(200)["user"]["id"], used);
    squatter.expect_ended(&app).await;
    app.login(ANN, PASSWORD).await.expect(401);

    let own = app.unverified("own", ELSEWHERE).await;
    let before = SignIn::open(&app, "own", PASSWORD).await;
    let (challenge, code) = challenge_and_code(&app, ELSEWHERE).await;
    let kept =
        app.post(&format!("{ASK}/verify"), json!({"challenge": challenge, "code": code, "keep_account": true})).await;
    assert_eq!(app.me(&kept.string("/access_token")).await["id"], own);
    before.expect_ended(&app).await;
}

#[tokio::test]
async fn a_password_reset_revokes_a_sign_in_code() {
    let app = mode("existing").start().await;
    app.verified("ann", ANN).await;
    let (challenge, code) = challenge_and_code(&app, ANN).await;
    recover(&app, ANN).await;
    app.login_with_code(&challenge, &code).await.expect(401);
}
