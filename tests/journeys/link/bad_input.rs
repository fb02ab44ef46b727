//! Bad input on every route of every API. The routes come from the functions, so a new one is covered too.

use mailproof::functions::all_routes;
use mailproof_shared::http::{Access, Dialect, Encoding, Route};
use mailproof_tests::*;

fn routes() -> Vec<Route> {
    all_routes().collect()
}

fn routes_that_read(encoding: Encoding) -> Vec<Route> {
    let routes: Vec<_> =
        routes().into_iter().filter(|route| route.body.is_some_and(|body| body.0 == encoding)).collect();
    assert!(!routes.is_empty());
    routes
}

/// Somebody who has every kind of token, so that each route gets as far as reading its body.
struct Insider {
    app: TestApp,
    customer: String,
    admin: String,
    sign_up: String,
    registration: String,
    access: String,
    server: Server,
    verification: String,
    staff: Staff,
}

impl Insider {
    async fn new() -> Self {
        let app = TestApp::setup().set("MAILPROOF_CODE_LOGIN", "open").start().await;
        let started = app.post("/v2/app-registrations", json!({"project": "default", "email": "cy@example.com"})).await;
        let server = app.server("default").await;
        app.verified("dee", "dee@example.com").await;
        Self {
            access: app.login("dee", PASSWORD).await.string("/access_token"),
            verification: server.start("vi@example.com", json!({})).await.string("/id"),
            server,
            customer: app.unverified("ann", ANN).await,
            admin: app.admin_token().await,
            staff: app.staff("admin").await,
            sign_up: app.sign_up("bob@example.com").await,
            registration: started.expect(200).string("/data/token"),
            app,
        }
    }

    async fn send(&self, method: &str, route: &Route, body: Vec<u8>) -> Reply {
        let twilio = |name: &str| self.server.credentials["twilio"][name].as_str().unwrap();
        let id = if route.dialect == Dialect::Verification { &self.verification } else { &self.customer };
        let path =
            route.path.replace("{id}", id).replace("{email}", ANN).replace("{ServiceSid}", twilio("service_sid"));
        let request = self.app.request(method, &path).body(body);
        let request = match route.access {
            Access::Public => request,
            Access::ConsoleSession => request.header("cookie", &self.staff.cookie),
            Access::AccessToken => request.bearer_auth(&self.access),
            Access::Admin | Access::AccessTokenOrAdmin => request.bearer_auth(&self.admin),
            Access::ApiKey => request.bearer_auth(self.server.key()),
            Access::TwilioCredentials => request.basic_auth(twilio("account_sid"), Some(twilio("auth_token"))),
            Access::SignUpToken => request.bearer_auth(&self.sign_up),
            Access::RegistrationToken => request.bearer_auth(&self.registration),
        };
        request.reply().await
    }

    /// Sends each body to each route, and expects `status` with the cause that is paired with the body.
    async fn expect_refusals(&self, routes: &[Route], status: u16, bodies: &[(Vec<u8>, &str)]) {
        let refusals = async {
            for route in routes {
                for (body, cause) in bodies {
                    let reply = self.send(route.method.as_str(), route, body.clone()).await;
                    expect_refusal(route.path, &reply, status, cause);
                }
            }
        };
        self.app.expect_no_change(refusals).await;
    }
}

/// A hosted page says only that the request was no good; an API names the cause.
#[track_caller]
fn expect_refusal(path: &str, reply: &Reply, status: u16, cause: &str) {
    let in_envelope = match Dialect::of(path).unwrap_or(Dialect::Link) {
        Dialect::Link => reply["status"] == "error" && reply["code"].is_string() && reply["message"].is_string(),
        Dialect::Code => reply["group"].is_string() && reply["code"].is_u64() && reply["message"].is_string(),
        Dialect::Onboarding => reply["code"].is_string() && reply["message"].is_string() && reply["status"].is_null(),
        Dialect::Form => reply["stat"] == "error" && reply["code"].is_u64() && reply["request_id"].is_string(),
        Dialect::Admin => reply["error"]["statusCode"] == status && reply["error"]["message"].is_string(),
        Dialect::Verification => reply["status"] == status && reply["code"].is_string() && reply["title"].is_string(),
        Dialect::Twilio => reply["status"] == status && reply["code"].is_u64() && reply["message"].is_string(),
        Dialect::OAuth => reply["error"].is_string() && reply["error_description"].is_string(),
        Dialect::Page | Dialect::Console => reply.header("content-type") == Some("text/html; charset=utf-8"),
    };
    let names_cause = Dialect::of(path) == Some(Dialect::Page) || reply.text.contains(cause);
    assert!(reply.status == status && in_envelope && names_cause, "{path}, for {status} {cause:?}: {reply:?}");
    assert!(!reply.text.contains(PASSWORD), "{path}: {reply:?}");
}

#[tokio::test]
async fn a_body_that_cannot_be_read_is_refused_with_the_cause() {
    let insider = Insider::new().await;
    let utf16 = utf16("{\"email\": 1}", u16::to_le_bytes);

    let json = [
        (format!("{{\"password\": \"{PASSWORD}\"").into_bytes(), "not valid JSON"),
        (format!("password={PASSWORD}").into_bytes(), "not valid JSON"),
        (b"{} {}".to_vec(), "trailing characters"),
        (br#"{"email": "\ud800"}"#.to_vec(), "not valid JSON"),
        (b"[".repeat(10_000), "recursion limit"),
        (b"[]".to_vec(), "must be a JSON object"),
        (b"null".to_vec(), "must be a JSON object"),
        (b"{\"email\": \"\xE9\"}".to_vec(), "not valid UTF-8"),
        (utf16.clone(), "UTF-16"),
    ];
    insider.expect_refusals(&routes_that_read(Encoding::Json), 400, &json).await;
    let forms =
        [(b"token=\xE9".to_vec(), "not valid UTF-8"), (b"token=%E9".to_vec(), "not valid UTF-8"), (utf16, "UTF-16")];
    insider.expect_refusals(&routes_that_read(Encoding::Form), 400, &forms).await;
}

#[tokio::test]
async fn a_body_over_16_kib_is_refused_and_one_of_that_size_is_read() {
    let insider = Insider::new().await;

    let usual: Vec<_> = routes().into_iter().filter(|route| route.body_limit.is_none()).collect();
    insider.expect_refusals(&usual, 413, &[(vec![b' '; 16_385], "larger than 16384 bytes")]).await;

    let padded = |size: usize| {
        let body = json!({"email": ANN}).to_string();
        insider.app.request("POST", super::RESEND).body(format!("{body:size$}")).reply()
    };
    insider.app.request("POST", super::RESEND).body(vec![0; 5 << 20]).reply().await.expect(413);
    padded(16_384).await.expect(200);
}

#[tokio::test]
async fn fields_of_the_wrong_type_are_all_named_and_an_empty_body_is_refused() {
    let insider = Insider::new().await;

    let refusals = async {
        for route in routes_that_read(Encoding::Json) {
            let schema = route.body.unwrap().1(&mut Default::default()).to_value();
            // Turnstile's token is looked at only once the other fields have passed.
            let fields = || schema["properties"].as_object().unwrap().keys().filter(|name| *name != "turnstile_token");
            let is_onboarding = Dialect::of(route.path) == Some(Dialect::Onboarding);
            let (status, when_empty) = if is_onboarding { (409, "missing") } else { (400, "body is required") };
            for wrong in [json!(1.5), json!({"password": PASSWORD}), json!([[PASSWORD]])] {
                let body: Value = fields().map(|name| (name.clone(), wrong.clone())).collect();
                let reply = insider.send(route.method.as_str(), &route, body.to_string().into_bytes()).await;
                let is_wrong = |name: &&String| match name.as_str() {
                    "reference" => !wrong.is_number(),
                    "metadata" => !wrong.is_object(),
                    _ => true,
                };
                fields().filter(is_wrong).for_each(|name| expect_refusal(route.path, &reply, status, name));
            }
            let reply = insider.send(route.method.as_str(), &route, Vec::new()).await;
            expect_refusal(route.path, &reply, status, when_empty);
        }
    };
    insider.app.expect_no_change(refusals).await;
}

#[tokio::test]
async fn a_wrong_method_and_an_unknown_path_are_refused_in_the_envelope_of_their_api() {
    let (insider, routes) = (Insider::new().await, routes());

    let refusals = async {
        for route in &routes {
            let is_taken = |method: &str| routes.iter().any(|other| other.path == route.path && other.method == method);
            for method in ["GET", "POST", "PUT", "PATCH", "DELETE"].into_iter().filter(|method| !is_taken(method)) {
                let reply = insider.send(method, route, b"{}".to_vec()).await;
                expect_refusal(route.path, &reply, 405, route.method.as_str());
                assert!(reply.header("allow").unwrap().contains(route.method.as_str()));
            }
            assert!(Dialect::of(route.path).is_some(), "{} belongs to no API", route.path);
            let unknown = format!("{}/no/such/%FF", route.path.replace(['{', '}'], ""));
            let cause = if route.dialect == Dialect::Twilio { "was not found" } else { "No such route" };
            expect_refusal(route.path, &insider.app.post(&unknown, json!({})).await, 404, cause);
        }
        expect_refusal("/nothing", &insider.app.get("/nothing").await, 404, "No such route");
    };
    insider.app.expect_no_change(refusals).await;
}
