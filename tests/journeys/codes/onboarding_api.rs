//! Proof of an address, with no account.

use futures_util::future::join_all;
use mailproof_tests::*;

use super::steps::*;

const REVIEWER: &str = "review@example.com";

#[track_caller]
fn expect_error(reply: Reply, status: u16, code: &str) {
    assert_eq!(reply.expect(status).json, json!({"code": code, "message": format!("{status}:{code}")}));
}

#[tokio::test]
async fn onboarding_proves_an_address_without_making_an_account() {
    let receiver = Receiver::accepting().await;
    let app = with_shop(&receiver).start().await;
    let body = json!({"project": "shop", "email": " An n@Example.com", "language": "de"});
    let started = app.post("/v2/app-registrations", body).await.expect(200);
    let (id, token) = (started.string("/data/appRegistration/_id"), started.string("/data/token"));
    assert_eq!(started["data"]["appRegistration"], json!({"_id": id, "status": "STARTED", "email": ANN}));
    let mut own = Onboarding { id, token, email: "ANN@exam ple.com ".to_owned(), validation: String::new() };
    let status = |own: &Onboarding, status: &str, validation: Value| {
        let data = json!({"_id": own.id, "status": status, "email": ANN, "emailValidation": validation});
        json!({"data": data})
    };
    assert_eq!(own.status(&app).await.json, status(&own, "STARTED", Value::Null));
    assert!(app.all_mails().await.is_empty());

    let sent = own.send(&app).await.expect(200);
    own.validation = sent.string("/data/_id");
    let expires_at = sent.string("/data/expiresAt");
    let expected =
        json!({"_id": own.validation, "status": "sent", "email": ANN, "type": "onboarding", "expiresAt": expires_at});
    assert_eq!(sent["data"], expected);
    assert!([&own.id, &own.validation].iter().all(|id| hex::decode(id).unwrap().len() == 12));
    assert_eq!(own.status(&app).await.json, status(&own, "STARTED", json!({"_id": own.validation, "status": "sent"})));
    let first = app.last_mail(ANN).await;
    assert_eq!(first.subject, "Ihr Bestätigungscode für Example Shop");
    assert_eq!(own.send(&app).await["data"]["_id"], own.validation);
    assert_eq!(app.mails(ANN).await.len(), 2);
    expect_error(own.guess(&app, WRONG_CODE).await, 403, "otp_does_not_match");

    let validated = own.guess(&app, first.code().parse::<u32>().unwrap()).await.expect(200);

    let proof = validated.string("/data/proof");
    let expected = json!({
        "_id": own.validation, "status": "validated", "email": ANN, "type": "onboarding",
        "showFaceLivenessRecommendation": false, "proof": proof,
    });
    assert_eq!(validated["data"], expected);
    let claims = jwt_part(&proof, 1);
    assert_eq!(
        json!([claims["aud"], claims["sub"], claims["email"], claims["email_verified"], claims["demo"]]),
        json!(["shop", own.id, ANN, true, null])
    );
    let completed = status(&own, "COMPLETED", json!({"_id": own.validation, "status": "validated"}));
    assert_eq!(own.status(&app).await.json, completed);
    app.advance(MINUTE).await;
    without_effect(&app, async {
        expect_error(own.guess(&app, app.last_mail(ANN).await.code()).await, 404, "email_validation_not_found");
        assert_eq!(own.send(&app).await.expect(409)["code"], "PreconditionFailed");
    })
    .await;
    assert!(app.items("account").await.is_empty());
    assert_eq!(receiver.events("email.verification_failed")[0]["reason"], "wrong_code");
    let event = json!({
        "app": "shop", "account_id": null, "email": ANN, "method": "code", "registration_id": own.id, "demo": false,
    });
    assert_eq!(receiver.events("email.verified"), [event]);
}

#[tokio::test]
async fn bad_requests_get_their_errors_and_cost_no_guess() {
    let app = TestApp::setup().set("MAILPROOF_WRONG_CODES_PER_SIGNUP", 1).start().await;
    let own = Onboarding::start(&app, "default", ANN).await;
    let (path, code) = (own.path(), app.last_mail(ANN).await.code());
    let (registrations, validations) = ("/v2/app-registrations", "/v2/email-validations");
    let cases = [
        ("POST", registrations, json!({"project": "nope", "email": ANN}), 404, "project_not_found"),
        ("POST", registrations, json!({"email": ANN}), 409, "MissingParameter"),
        ("POST", registrations, json!({"project": "default", "email": "x@mailinator.com"}), 409, "InvalidArgument"),
        ("POST", validations, json!({"email": BO}), 409, "PreconditionFailed"),
        ("POST", validations, Value::Null, 409, "MissingParameter"),
        ("PUT", &path, json!({"email": ANN, "otp": "abc"}), 409, "InvalidArgument"),
        ("PUT", &path, json!([]), 400, "malformed_body"),
        ("DELETE", &path, Value::Null, 405, "method_not_allowed"),
    ];
    without_effect(&app, async {
        for (method, path, body, status, code) in cases {
            assert_eq!(app.call(method, path, &own.token, body).await.expect(status)["code"], code);
        }
        for body in [Value::Null, json!({}), json!({"email": ANN}), json!({"otp": code})] {
            let reply = app.call("PUT", &path, &own.token, body).await.expect(409);
            assert_eq!(reply.json, json!({"code": "MissingParameter", "message": "missing_email_and_otp"}));
        }
        let unknown = format!("{validations}/674de8df21c72be3cc42b8a7");
        for (path, email) in [(&unknown, ANN), (&path, BO)] {
            let reply = app.call("PUT", path, &own.token, json!({"email": email, "otp": code})).await;
            expect_error(reply, 404, "email_validation_not_found");
        }
        let anonymous = app.request("PUT", &path).json(&json!({"email": ANN, "otp": code}));
        expect_error(anonymous.reply().await, 401, "unauthorized");
    })
    .await;

    app.advance(10 * MINUTE).await;
    expect_error(without_effect(&app, own.finish(&app)).await, 403, "otp_has_expired");
    own.send(&app).await.expect(200);
    own.finish(&app).await.expect(200);
}

#[tokio::test]
async fn a_token_opens_no_other_registration_of_the_same_address_in_its_app_or_another() {
    let app = TestApp::setup().apps("[[app]]\nid = 'blog'").start().await;
    let own = Onboarding::start(&app, "default", ANN).await;
    for project in ["default", "blog"] {
        let other = Onboarding::start(&app, project, ANN).await;
        let intruder = Onboarding { token: own.token.clone(), ..other };
        without_effect(&app, async {
            expect_error(intruder.finish(&app).await, 404, "email_validation_not_found");
            expect_error(intruder.status(&app).await, 404, "app_registration_not_found");
            expect_error(own.finish(&app).await, 403, "otp_does_not_match");
        })
        .await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_right_code_sent_several_times_at_once_gives_one_proof() {
    let app = TestApp::start().await;
    let own = Onboarding::start(&app, "default", ANN).await;
    let code = app.last_mail(ANN).await.code();

    let replies = join_all((0..4).map(|_| own.guess(&app, code.as_str()))).await;

    assert!(replies.iter().all(|reply| reply.string("/data/proof") == replies[0].string("/data/proof")));
}

#[tokio::test]
async fn a_demo_code_works_only_for_its_apps_demo_addresses() {
    let receiver = Receiver::accepting().await;
    let app = with_shop(&receiver).start().await;
    let demo = Onboarding::start(&app, "shop", REVIEWER).await;
    expect_error(demo.guess(&app, WRONG_CODE).await, 403, "otp_does_not_match");

    let validated = demo.guess(&app, 424_242).await.expect(200);

    assert!(app.all_mails().await.is_empty());
    assert_eq!(validated["data"]["demo"], true);
    assert_eq!(jwt_part(&validated.string("/data/proof"), 1)["demo"], true);
    assert_eq!(demo.status(&app).await["data"]["emailValidation"]["demo"], true);
    assert_eq!(receiver.events("email.verified")[0]["demo"], true);
    for (project, email) in [("shop", ANN), ("default", REVIEWER)] {
        let real = Onboarding::start(&app, project, email).await;
        expect_error(real.guess(&app, 424_242).await, 403, "otp_does_not_match");
        assert_eq!(real.finish(&app).await.expect(200)["data"]["demo"], Value::Null);
    }
    let sign_up = Pending::with(&app, REVIEWER, json!({"app": "shop"})).await;
    assert_eq!(error_of(&app.send_code(&sign_up.token, "424242").await), "400 user/408");
    assert!(!json!(app.dump().await).to_string().contains("\"424242\""));
}
