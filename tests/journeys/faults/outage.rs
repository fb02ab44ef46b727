//! DynamoDB is down.

use std::net::Ipv4Addr;
use std::time::Instant;

use futures_util::future::join_all;
use mailproof_shared::http::Api;
use mailproof_shared::lambda::{Environment, Function};
use mailproof_tests::*;
use reqwest::RequestBuilder;
use tokio::net::TcpSocket;

use super::injector::server_error;
use super::{FUNCTION_TIMEOUT, with_deployed_timeout};

const API_FUNCTIONS: [&str; 5] = ["register", "verify", "resend", "bypass", "session"];

/// A request that would succeed, and the fields that mark a 500 in its API's envelope.
struct Case {
    request: RequestBuilder,
    envelope: Value,
    has_limit: bool,
}

async fn cases(app: &TestApp) -> Vec<Case> {
    let post = |path: &str, body: Value| app.request("POST", path).json(&body);
    let id = app.unverified("ann", ANN).await;
    app.verified("bob", "bob@example.com").await;
    let (token, sign_up) = (app.last_mail(ANN).await.token(), app.sign_up("cy@example.com").await);
    let otp = json!({"otpCode": app.last_mail("cy@example.com").await.code()});
    let dee = json!({"project": "default", "email": "dee@example.com"});
    let bearer = app.post("/v2/app-registrations", dee.clone()).await.expect(200).string("/data/token");
    let validation = post("/v2/email-validations", dee.clone()).bearer_auth(&bearer).reply().await.string("/data/_id");
    let validate = app.request("PUT", &format!("/v2/email-validations/{validation}")).bearer_auth(&bearer);
    let guess = json!({"email": "dee@example.com", "otp": app.last_mail("dee@example.com").await.code()});
    let customer = app.request("PATCH", &format!("/api/Customers/{id}")).bearer_auth(app.admin_token().await);
    // Makes the signing key, which is a write of its own.
    app.get("/.well-known/jwks.json").await.expect(200);

    let link = json!({"/status": "error", "/code": "internal_error"});
    let onboarding = json!({"/code": "internal_error"});
    let form = json!({"/stat": "error", "/code": 500, "/error": "unexpected_error"});
    let (eve, bob) =
        (registration("eve", "eve@example.com"), json!({"email": "bob@example.com", "password": PASSWORD}));
    let limited = [
        (post("/api/v1/auth/register", eve), &link),
        (post("/api/v1/auth/resend-verification-email", json!({"email": ANN})), &link),
        (post("/api/v1/auth/login", bob), &link),
        (post("/api/v1/auth/forgot-password", json!({"email": ANN})), &link),
        (post("/api/v1/users", registration("fay", "fay@example.com")), &json!({"/group": "server", "/code": 500})),
        (post("/api/v1/users/email-verification", otp).bearer_auth(sign_up), &json!({"/group": "user"})),
        (post("/v2/app-registrations", dee), &onboarding),
        (validate.json(&guess), &onboarding),
        (app.request("POST", "/oauth/verify_email_native").form(&resend_form(ANN, &[])), &form),
    ];
    let unlimited = [
        (post("/api/v1/auth/verify-email", json!({"token": token, "email": ANN})), &link),
        (app.request("POST", "/access/useVerificationCode").form(&[("verification_code", &token)]), &form),
        (customer.json(&json!({"emailVerified": true})), &json!({"/error/statusCode": 500})),
    ];
    let case =
        |has_limit| move |(request, envelope): (_, &Value)| Case { request, envelope: envelope.clone(), has_limit };
    limited.into_iter().map(case(true)).chain(unlimited.into_iter().map(case(false))).collect()
}

impl Case {
    async fn expect_a_500_in_time(&self) {
        let started = Instant::now();
        let reply = self.request.try_clone().unwrap().reply().await;
        assert!(started.elapsed() < FUNCTION_TIMEOUT, "{:?} took {:?}", self.request, started.elapsed());
        assert_eq!(reply.status, 500, "{reply:?} for {:?}", self.request);
        for (pointer, value) in self.envelope.as_object().unwrap() {
            assert_eq!(reply.pointer(pointer), Some(value), "{reply:?} for {:?}", self.request);
        }
        assert!(!reply.text.contains("injected") && !reply.text.contains("DynamoDB"), "{reply:?}");
    }
}

#[tokio::test]
async fn whether_dynamodb_fails_hangs_up_or_stalls_each_api_gives_its_own_500_in_time_and_nothing_is_sent() {
    let app = with_deployed_timeout().start().await;
    let cases = cases(&app).await;
    // A request's slowest call decides how long it takes, so the attempts at one call bound it on any machine.
    for (reply, most_attempts) in [(Some(server_error()), 7), (Some(AwsReply::Dropped), 7), (None, 3)] {
        let outage = async {
            app.proxy().intercept(move |call, upstream| {
                let reply = reply.clone();
                async move {
                    match reply {
                        _ if call.service != "dynamodb" => upstream.send(&call.body).await,
                        Some(reply) => reply,
                        None => std::future::pending().await,
                    }
                }
            });
            app.proxy().take_calls();
            join_all(cases.iter().map(Case::expect_a_500_in_time)).await;
            let calls = app.proxy().take_calls();
            let attempts = calls.iter().filter(|call| call.function == "bypass" && call.operation == "GetItem").count();
            assert!((1..=most_attempts).contains(&attempts), "{attempts} attempts");
            app.proxy().stop_intercepting();
        };
        app.expect_no_change(outage).await;
    }
}

#[tokio::test]
async fn when_only_the_counters_fail_no_limited_request_gets_through_even_with_the_right_secret() {
    let app = TestApp::setup().proxied().start().await;
    let limited: Vec<Case> = cases(&app).await.into_iter().filter(|case| case.has_limit).collect();
    app.proxy().answer_instead(|call| {
        (API_FUNCTIONS.contains(&call.function.as_str()) && call.key().contains("|COUNT#")).then(server_error)
    });

    app.expect_no_change(join_all(limited.iter().map(Case::expect_a_500_in_time))).await;

    app.proxy().stop_intercepting();
    for Case { request, .. } in limited {
        let reply = request.reply().await;
        assert!(reply.status < 300 && reply["stat"] != "error", "{reply:?}");
    }
}

#[tokio::test]
async fn a_function_that_starts_while_dynamodb_refuses_connections_still_answers_in_its_envelope() {
    let app = with_deployed_timeout().start().await;
    // Bound and not listening: the port stays ours, and refuses.
    let closed = TcpSocket::new_v4().unwrap();
    closed.bind((Ipv4Addr::LOCALHOST, 0).into()).unwrap();
    let Environment { mut vars, config, engine } = app.stack.environment("register").await.unwrap();
    vars.set("AWS_ENDPOINT_URL_DYNAMODB", format!("http://{}", closed.local_addr().unwrap()));
    let engine = mailproof_shared::Engine::start_warm(&vars, &config, engine.clock.clone()).await.unwrap().into();
    let event = gateway_event("POST", "/api/v1/auth/register", "192.0.2.1", &registration("ann", ANN));
    let (function, deadline) = (Api::new(engine, mailproof_register::routes()), Instant::now() + FUNCTION_TIMEOUT);

    let result = Box::pin(function.invoke(event, deadline.into())).await.unwrap();

    assert!(Instant::now() < deadline);
    assert_eq!(Reply::from_lambda(&result).expect(500)["code"], "internal_error");
    assert!(app.all_mails().await.is_empty());
}
