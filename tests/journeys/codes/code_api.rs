//! Sign-up by code: every reply, the sign-in that follows, and several sign-ups for one address.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

#[tokio::test]
async fn the_right_code_turns_a_sign_up_into_an_account_once() {
    let receiver = Receiver::accepting().await;
    let app = TestApp::setup().webhooks_to(&receiver).start().await;
    let pending = Pending::with(&app, " Ann@Example.com", json!({"firstName": "Ann", "lastName": "Lee"})).await;
    let mail = app.last_mail(ANN).await;
    assert!(mail.text.contains("Ann Lee") && mail.text.contains("10 minutes"), "{}", mail.text);
    assert!(mail.html.contains(&format!(">{}<", pending.code)) && !mail.subject.contains(&pending.code));
    let wrong = app.send_code(&pending.token, WRONG_CODE).await.expect(400);
    assert_eq!(wrong.json, json!({"group": "user", "code": 408, "message": "Invalid otpCode."}));
    assert!(app.items("account").await.is_empty());

    let id = app.send_code(&pending.token, pending.code.parse::<u32>().unwrap()).await.expect(201).string("/id");

    assert_eq!(id.split('-').map(str::len).collect::<Vec<_>>(), [8, 4, 4, 4, 12]);
    assert!(app.is_verified(ANN).await);
    assert_eq!(app.events(&id).await, ["register:success", "verify:failure", "verify:success"]);
    app.login(ANN, PASSWORD).await.expect(200);
    let spent = without_effect(&app, async { [pending.finish(&app).await, pending.resend(&app).await] }).await;
    for reply in spent {
        let expected = json!({"group": "user", "code": 406, "message": "Invalid email verification token."});
        assert_eq!(reply.expect(401).json, expected);
    }
    assert_eq!(error_of(&without_effect(&app, post_user(&app, ANN, json!({}))).await), "409 user/1");
    let verified = receiver.events("email.verified");
    assert_eq!(verified, [json!({"app": "default", "account_id": id, "email": ANN, "method": "code"})]);
}

#[tokio::test]
async fn a_resend_renews_the_ten_minute_code_and_its_one_hour_token() {
    let app = TestApp::start().await;
    let first = Pending::start(&app, ANN).await;
    app.advance(10 * MINUTE).await;
    // More than the five guesses allowed: an attempt does not count while no code is valid.
    for _ in 0..6 {
        let expired = first.finish(&app).await.expect(400);
        assert_eq!(expired.json, json!({"group": "user", "code": 409, "message": "Expired otpCode."}));
    }

    app.advance(45 * MINUTE).await;
    let token = first.resend(&app).await.expect(201).string("/emailVerificationToken");
    let second = Pending { token, code: app.last_mail(ANN).await.code() };
    app.advance(5 * MINUTE).await;

    let late = app.send_code(&first.token, second.code.as_str()).await.expect(401);
    assert_eq!(late.json, json!({"group": "user", "code": 407, "message": "Expired email verification token."}));
    assert_eq!(error_of(&app.send_code(&second.token, first.code).await), "400 user/409");
    second.finish(&app).await.expect(201);
}

#[tokio::test]
async fn the_code_lifetime_setting_applies_to_the_code_and_to_the_mails_text() {
    let app = TestApp::setup().set("MAILPROOF_CODE_LIFETIME_SECONDS", 900).start().await;
    let pending = Pending::start(&app, ANN).await;
    let mail = app.last_mail(ANN).await;
    assert!(mail.text.contains("15 minutes") && mail.html.contains("15 minutes"), "{}", mail.text);
    app.advance(11 * MINUTE).await;
    pending.finish(&app).await.expect(201);
}

#[tokio::test]
async fn bad_fields_are_all_named_and_no_secret_is_echoed() {
    let app = TestApp::start().await;
    let user = |mut fields: Value| {
        for (name, value) in [("email", ANN), ("password", PASSWORD)] {
            fields.as_object_mut().unwrap().entry(name).or_insert(json!(value));
        }
        fields
    };
    let cases = [
        (json!({}), "email required, password required"),
        (user(json!({"password": "hunter2"})), "password password"),
        (user(json!({"password": "hunter2".repeat(40)})), "password max"),
        (user(json!({"password": 7_654_321})), "password type"),
        (user(json!({"password": ["hunter2"]})), "password type"),
        (user(json!({"email": {"password": "hunter2"}, "firstName": 1})), "email type, firstName type"),
        (user(json!({"lastName": "a\nb", "app": "nope"})), "lastName printable, app app"),
        (user(json!({"organization": {}})), "organization.name required"),
        (user(json!({"organization": ["hunter2"]})), "organization type"),
        (user(json!({"organization": {"name": "A"}, "invitationKey": "hunter2"})), "invitationKey excluded_with"),
    ];
    app.expect_no_change(async {
        for (body, expected) in cases {
            let reply = app.post("/api/v1/users", body).await;
            assert_eq!((error_of(&reply), broken_rules(&reply)), ("400 request/0".to_owned(), expected.to_owned()));
            assert!(["hunter2", "7654321", PASSWORD].iter().all(|secret| !reply.text.contains(secret)), "{reply:?}");
        }
        let missing = app.post("/api/v1/users", json!({"password": PASSWORD})).await;
        let detail = json!({
            "field": "email", "expression": "required", "originalValue": "", "reason": "This field is required.",
        });
        assert_eq!(missing["validationDetail"], json!([detail]));
        for email in ["ann", "a nn@example.com", "x@mailinator.com", "josé@example.com", "a@a.example,b@b.example"] {
            let reply = post_user(&app, email, json!({})).await.expect(400);
            assert_eq!(reply["validationDetail"][0]["originalValue"], email);
        }
    })
    .await;
}

fn broken_rules(reply: &Reply) -> String {
    let rule = |detail: &Value| format!("{} {}", detail["field"], detail["expression"]).replace('"', "");
    reply["validationDetail"].as_array().unwrap().iter().map(rule).collect::<Vec<_>>().join(", ")
}

#[tokio::test]
async fn a_request_without_a_well_formed_code_is_refused_and_costs_no_guess() {
    let app = TestApp::start().await;
    let pending = Pending::start(&app, ANN).await;
    let not_codes = [
        (Value::Null, "required"),
        (json!(""), "required"),
        (json!("abcdef"), "numeric"),
        (json!(-123_456), "numeric"),
        (json!(12_345.6), "numeric"),
        (json!("12345"), "len"),
        (json!(1_234_567), "len"),
        (json!(true), "type"),
        (json!([123_456]), "type"),
    ];
    let requests = [
        ("POST", VERIFICATION, String::new(), "400 request/1"),
        ("POST", VERIFICATION, "{".to_owned(), "400 request/0"),
        ("POST", VERIFICATION, " ".repeat(17_000), "413 request/413"),
        ("GET", VERIFICATION, String::new(), "405 request/405"),
        ("POST", "/api/v1/nothing", String::new(), "404 request/404"),
    ];
    app.expect_no_change(async {
        for (code, rule) in not_codes {
            let reply = app.send_code(&pending.token, code).await;
            assert_eq!(
                (error_of(&reply), broken_rules(&reply)),
                ("400 request/0".to_owned(), format!("otpCode {rule}"))
            );
        }
        for (method, path, body, expected) in requests {
            let reply = app.request(method, path).bearer_auth(&pending.token).body(body).reply().await;
            assert_eq!(error_of(&reply), expected);
        }
        assert_eq!(error_of(&app.post(VERIFICATION, json!({"otpCode": pending.code})).await), "401 user/406");
    })
    .await;
    pending.finish(&app).await.expect(201);
}

#[tokio::test]
async fn an_auth_token_opens_one_sign_in_once_which_can_be_refreshed_and_ended() {
    let app = TestApp::start().await;
    let created = Pending::start(&app, ANN).await.finish(&app).await.expect(201);

    let mut replies = join_all((0..5).map(|_| app.post(SESSIONS, json!({"authToken": created["authToken"]})))).await;

    replies.sort_by_key(|reply| reply.status);
    let first = replies.remove(0).expect(201);
    assert_eq!(replies.iter().map(error_of).collect::<Vec<_>>(), ["400 auth/1"; 4]);
    let expected = json!({"id": created["id"], "email": ANN, "emailVerified": true, "organization": null});
    assert_eq!(app.me(&first.string("/accessToken")).await.expect(200).json, expected);
    let with_refresh_token = async |method: &str, pair: &Reply| {
        app.request(method, SESSIONS).json(&json!({"refreshToken": pair["refreshToken"]})).reply().await
    };
    let second = with_refresh_token("PATCH", &first).await.expect(200);
    assert_eq!(app.me(&second.string("/accessToken")).await.expect(200).json, expected);
    with_refresh_token("DELETE", &second).await.expect(204);
    assert_eq!(error_of(&with_refresh_token("PATCH", &second).await), "400 auth/1");
    assert_eq!(error_of(&app.post(SESSIONS, json!({"authToken": created["authToken"]})).await), "400 auth/1");
}

#[tokio::test(flavor = "multi_thread")]
async fn only_one_of_several_sign_ups_for_an_address_becomes_the_account() {
    let app = TestApp::start().await;
    let password = |n: usize| format!("{PASSWORD}{n}");
    let mut all = Vec::new();
    for n in 0..3 {
        let body = json!({"email": ANN, "password": password(n), "organization": {"name": format!("Team {n}")}});
        let token = app.post("/api/v1/users", body).await.expect(201).string("/emailVerificationToken");
        all.push(Pending { token, code: app.last_mail(ANN).await.code() });
    }
    for (own, other) in [(0, 1), (1, 2), (2, 0)] {
        assert_eq!(error_of(&app.send_code(&all[own].token, all[other].code.as_str()).await), "400 user/408");
    }

    let replies = join_all(all.iter().map(|pending| pending.finish(&app))).await;

    let winner = replies.iter().position(|reply| reply.status == 201).unwrap();
    for loser in (0..3).filter(|n| *n != winner) {
        assert_eq!(error_of(&replies[loser]), "409 user/1");
        assert_eq!(error_of(&without_effect(&app, all[loser].resend(&app)).await), "409 user/1");
        app.login(ANN, &password(loser)).await.expect(401);
    }
    app.login(ANN, &password(winner)).await.expect(200);
    let organizations: Vec<Value> = app.items("organization").await.iter().map(|item| item["name"].clone()).collect();
    assert_eq!((app.items("account").await.len(), organizations), (1, vec![json!(format!("Team {winner}"))]));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_right_code_sent_twice_at_once_makes_one_account() {
    let app = TestApp::start().await;
    let pending = Pending::start(&app, ANN).await;

    let (one, other) = tokio::join!(pending.finish(&app), pending.finish(&app));

    assert_eq!((one.status.min(other.status), one.status.max(other.status)), (201, 401));
    assert_eq!((app.items("account").await.len(), app.items("sign_in").await.len()), (1, 1));
}

#[tokio::test]
async fn simultaneous_resends_each_add_a_working_code_up_to_the_limit() {
    let app = TestApp::start().await;
    let pending = Pending::start(&app, ANN).await;

    let replies = join_all((0..7).map(|_| pending.resend(&app))).await;

    let refused: Vec<&Reply> = replies.iter().filter(|reply| reply.status != 201).collect();
    assert_eq!(refused.iter().map(|reply| error_of(reply)).collect::<Vec<_>>(), ["429 user/400"; 2]);
    // There is no Retry-After, because the token would expire before the wait is over.
    assert!(refused[0].header("retry-after").is_none() && refused[0].text.contains("Start again in 60 minutes"));
    assert_eq!(error_of(&without_effect(&app, post_user(&app, ANN, json!({}))).await), "429 user/400");
    // While another account has the address a right code gets 409 and a wrong one 400, so all six can be tried.
    let holder = json!({"email": ANN, "name": "Ann", "emailVerified": true});
    let holder = app.admin("POST", "/api/Customers/register", holder).await.expect(201);
    let mails = app.mails(ANN).await;
    assert_eq!(mails.len(), 6);
    for mail in mails {
        assert_eq!(error_of(&app.send_code(&pending.token, mail.code()).await), "409 user/1");
    }
    app.admin("PATCH", &format!("/api/Customers/{}", holder.string("/id")), json!({"emailVerified": false}))
        .await
        .expect(200);
    pending.finish(&app).await.expect(201);
}

#[tokio::test]
async fn one_ip_has_five_sign_ups_and_five_resends_over_all_three_apis() {
    let app = TestApp::setup().with_ip_limits().start().await;
    let pending = Pending::start(&app, ANN).await;
    let onboarding = Onboarding::start(&app, "default", BO).await;
    for n in 0..3 {
        Onboarding::start(&app, "default", &format!("user{n}@example.com")).await;
    }
    for _ in 0..2 {
        pending.resend(&app).await.expect(201);
        onboarding.send(&app).await.expect(200);
    }
    assert_eq!(app.resend_by_form("nobody@example.com", &[]).await["code"], 210);

    without_effect(&app, async {
        assert_eq!(error_of(&post_user(&app, "cy@example.com", json!({})).await), "429 user/400");
        app.post("/v2/app-registrations", json!({"project": "default", "email": BO})).await.expect(429);
        assert_eq!(error_of(&pending.resend(&app).await), "429 user/400");
        assert_eq!(onboarding.send(&app).await.expect(429)["code"], "too_many_attempts");
        assert_eq!(app.resend_by_form("nobody@example.com", &[]).await["code"], 510);
    })
    .await;
}
