//! The shapes in which API Gateway hands a request to a deployed function.

use std::time::Duration;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use mailproof::functions::api_functions;
use mailproof_shared::http::Api;
use mailproof_shared::lambda::{Environment, Function};
use mailproof_tests::*;
use tokio::time::Instant;

use super::{REGISTER, ann_with};

const DOMAIN: &str = "abc123.execute-api.us-east-1.amazonaws.com";

/// Invokes a function that has the test stack's table, but none of the settings that only a local stack has.
async fn invoke_deployed(app: &TestApp, function: &str, event: Value) -> Reply {
    let Environment { mut vars, config, .. } = app.stack.environment(function).await.unwrap();
    vars.set("MAILPROOF_PUBLIC_URL", "");
    vars.set("MAILPROOF_LOCAL_ENDPOINT", "");
    let engine = Environment::new(vars, config, app.stack.backend.clock.clone()).await.unwrap().engine;
    let (_, routes) = api_functions().into_iter().find(|(name, _)| *name == function).unwrap();
    let api = Api::new(engine, routes);
    Reply::from_lambda(&Box::pin(api.invoke(event, Instant::now() + Duration::from_secs(60))).await.unwrap())
}

#[derive(Debug, Clone, Copy)]
enum Payload {
    V2,
    V1,
    /// Version 1 as a REST API sends it, with the stage only in the context's path.
    Rest,
}

#[derive(Debug, Clone, Copy)]
struct Gateway {
    payload: Payload,
    stage: &'static str,
    base64: bool,
}

impl Gateway {
    fn prefix(self) -> String {
        if self.stage == "$default" { String::new() } else { format!("/{}", self.stage) }
    }

    fn event(self, method: &str, path: &str, token: Option<&str>, body: &[u8]) -> Value {
        let full_path = format!("{}{path}", self.prefix());
        let mut event = gateway_event(method, &full_path, "203.0.113.7", &Value::Null);
        event["rawQueryString"] = json!(token.map(|token| format!("token={token}")).unwrap_or_default());
        if !matches!(self.payload, Payload::V2) {
            event = json!({
                "resource": "/{proxy+}",
                "path": if matches!(self.payload, Payload::Rest) { path } else { &full_path },
                "httpMethod": method,
                "headers": {"Host": "other.example", "User-Agent": "journeys"},
                "multiValueHeaders": {"Host": ["other.example"], "User-Agent": ["journeys"]},
                "queryStringParameters": token.map(|token| json!({"token": token})),
                "multiValueQueryStringParameters": token.map(|token| json!({"token": [token]})),
                "pathParameters": null,
                "stageVariables": null,
                "requestContext": {
                    "domainName": DOMAIN,
                    "httpMethod": method,
                    "identity": {"sourceIp": "203.0.113.7"},
                    "path": full_path,
                    "requestId": "request-1",
                    "requestTimeEpoch": 0,
                },
            });
        }
        event["requestContext"]["stage"] = json!(self.stage);
        event["isBase64Encoded"] = json!(self.base64);
        event["body"] = match body {
            [] => Value::Null,
            _ if self.base64 => json!(STANDARD.encode(body)),
            _ => json!(std::str::from_utf8(body).unwrap()),
        };
        event
    }
}

#[tokio::test]
async fn a_verification_works_with_every_gateway_stage_payload_version_and_body_encoding() {
    let app = TestApp::start().await;
    let gateways = [
        (Payload::V2, "$default", false),
        (Payload::V2, "prod", true),
        (Payload::V2, "api", false),
        (Payload::V1, "$default", true),
        (Payload::V1, "prod", false),
        (Payload::Rest, "prod", true),
        (Payload::Rest, "api", false),
    ];
    for (index, (payload, stage, base64)) in gateways.into_iter().enumerate() {
        let gateway = Gateway { payload, stage, base64 };
        let email = format!("ann{index}@example.com");
        let body = ann_with(json!({"username": format!("ann{index}"), "email": email, "display_name": "Änn"}));

        let event = gateway.event("POST", REGISTER, None, body.to_string().as_bytes());
        let user = invoke_deployed(&app, "register", event).await.expect(201)["user"].clone();

        assert_eq!(user["display_name"], "Änn");
        let mail = app.last_mail(&email).await;
        let page = format!("https://{DOMAIN}{}/verify-email?", gateway.prefix());
        assert!(mail.link().starts_with(&page), "{gateway:?}: {}", mail.link());
        let token = mail.token();
        let open = |method| invoke_deployed(&app, "verify", gateway.event(method, "/verify-email", Some(&token), b""));
        assert_eq!(open("HEAD").await.expect(200).text, "");
        // A relative action stays inside the stage.
        assert!(open("GET").await.expect(200).text.contains("action=\"verify-email"));
        let press = gateway.event("POST", "/verify-email", None, format!("token={token}").as_bytes());
        invoke_deployed(&app, "verify", press).await.expect(200);
        let events = format!("/api/Customers/{}/events", user["id"].as_str().unwrap());
        let newest = app.admin("GET", &events, Value::Null).await["events"][0].clone();
        let seen = ["type", "outcome", "ip", "userAgent"].map(|field| newest[field].as_str().unwrap());
        assert_eq!(seen, ["verify", "success", "203.0.113.7", "journeys"], "{gateway:?}");
    }
}

#[tokio::test]
async fn a_deployed_function_refuses_bad_utf8_in_base64_and_a_link_to_localhost() {
    let app = TestApp::start().await;
    let gateway = Gateway { payload: Payload::V2, stage: "$default", base64: true };
    let register = |body: &[u8]| invoke_deployed(&app, "register", gateway.event("POST", REGISTER, None, body));
    let with_base = |base: &str| ann_with(json!({"verification_base_url": base})).to_string();

    app.expect_no_change(async {
        assert!(register(b"{\"username\": \"\xE4\"}").await.expect(400).text.contains("not valid UTF-8 at byte 14"));
        let local = register(with_base("http://localhost:3000").as_bytes()).await.expect(400);
        assert!(local.string("/errors/verification_base_url").contains("not an allowed origin"));
    })
    .await;

    register(with_base(&format!("https://{DOMAIN}")).as_bytes()).await.expect(201);
    assert_eq!(app.mails(ANN).await.len(), 1);
}
