//! API keys, APIs that are turned off, and what a copy of the table reveals.

use mailproof::functions::{all_routes, api_functions};
use mailproof_shared::http::Api;
use mailproof_shared::lambda::Function;
use mailproof_tests::*;

use super::*;

#[tokio::test]
async fn a_key_opens_only_its_own_apps_verifications() {
    let (app, server) = start_with(TestApp::setup().apps("[[app]]\nid = 'blog'")).await;
    let (blog, verification) = (app.server("blog").await, server.start(ANN, json!({})).await);
    let (path, code) = (format!("/{}", verification.string("/id")), app.last_mail(ANN).await.code());
    let strangers_attempts = async {
        problem(blog.fetch(&verification).await, 404, "not_found");
        problem(blog.check(&verification, code).await, 404, "not_found");
        problem(blog.act(&verification, "resend").await, 404, "not_found");
        problem(blog.act(&verification, "cancel").await, 404, "not_found");
        problem(blog.request("DELETE", &path).reply().await, 404, "not_found");
    };
    app.expect_no_change(strangers_attempts).await;

    let target = format!("/v1/verifications{path}");
    for token in [String::new(), format!("mpk_{}", "0".repeat(32)), app.admin_token().await] {
        problem(app.request("GET", &target).bearer_auth(token).reply().await, 401, "unauthorized");
    }
    app.request("GET", "/api/Customers?email=a@example.com").bearer_auth(server.key()).reply().await.expect(401);
    let from_a_page = server.request("GET", &path).header("origin", "http://localhost:8000").reply().await;
    assert_eq!(from_a_page.expect(200).header("access-control-allow-origin"), None);
}

#[tokio::test]
async fn the_key_command_lists_keys_without_their_secrets_and_refuses_a_duplicate_or_an_unknown_app() {
    let (app, server) = start_with(TestApp::setup().apps("[[app]]\nid = 'blog'")).await;
    app.server("blog").await;
    assert!(app.command(&["key", "add", "blog"]).await.failure().contains("already"));
    assert!(app.command(&["key", "add", "x", "--app", "nope"]).await.failure().contains("no app nope"));
    let listed = app.command(&["key", "list"]).await.success();
    assert!(server.key().starts_with("mpk_") && listed.lines().count() == 2 && !listed.contains("mpk_"), "{listed}");
}

#[tokio::test]
async fn a_removed_key_stops_working() {
    let (app, server) = start_with(TestApp::setup()).await;
    let verification = server.start(ANN, json!({})).await;
    app.command(&["key", "remove", "default"]).await.success();
    problem(server.fetch(&verification).await, 401, "unauthorized");
}

#[tokio::test]
async fn a_warm_instance_accepts_a_new_key_at_once_and_refuses_a_removed_one_within_a_minute() {
    let app = TestApp::start().await;
    let routes = api_functions().into_iter().find(|(function, _)| *function == "register").unwrap().1;
    let instance = Api::new(app.stack.environment("register").await.unwrap().engine, routes);
    let server = app.server("default").await;
    let mut event = gateway_event("POST", "/v1/verifications", "203.0.113.9", &json!({"email": ANN}));
    event["headers"]["authorization"] = json!(format!("Bearer {}", server.key()));
    let create =
        async || Reply::from_lambda(&instance.invoke(event.clone(), tokio::time::Instant::now()).await.unwrap());
    create().await.expect(201);
    app.command(&["key", "remove", "default"]).await.success();
    app.advance(MINUTE).await;
    create().await.expect(401);
}

#[tokio::test]
async fn a_copy_of_the_table_holds_no_key_code_or_token() {
    let (app, server) = start_with(TestApp::setup().proxied()).await;
    let verification = server.start(ANN, json!({})).await;
    let mail = app.last_mail(ANN).await;
    server.twilio("POST", "Verifications", &[("To", "bo@example.com"), ("Channel", "email")]).reply().await.expect(201);
    let twilios_code = app.last_mail("bo@example.com").await.code();

    let secret = |link: &str| parameter(link, "token")[32..].to_owned();
    let mut secrets: Vec<String> = mail.links().into_iter().map(secret).collect();
    secrets.extend([secret(&verification.string("/page_url")), server.key()[4..].to_owned()]);
    secrets.extend([mail.code(), twilios_code].map(|code| format!("\"{code}\"")));
    // All that was ever written, the queued mail included.
    let written: String =
        app.proxy().take_calls().iter().filter(|it| it.service == "dynamodb").map(|it| it.body.to_string()).collect();
    let copy = format!("{written}{}", json!(app.raw_dump().await));
    assert_eq!(secrets.iter().find(|secret| copy.contains(*secret)), None);

    let stored = &app.items("api_key").await[0];
    for text in stored.as_object().unwrap().values().filter_map(Value::as_str) {
        for guess in [text.to_owned(), format!("mpk_{text}")] {
            app.request("POST", "/v1/verifications").bearer_auth(guess).reply().await.expect(401);
        }
    }
}

#[tokio::test]
async fn the_routes_of_an_api_that_is_turned_off_answer_404() {
    let samples = [
        ("/v1/verifications", &["verifications"][..]),
        ("/v1/check-email", &["verifications"]),
        ("/v1/not-me", &["verifications", "twilio"]),
        ("/v2/Services/VA0/Verifications", &["twilio"]),
        ("/api/v1/auth/register", &["link"]),
        ("/api/v1/users", &["code"]),
        ("/v2/app-registrations", &["onboarding"]),
        ("/oauth/verify_email_native", &["form"]),
        ("/api/Customers", &["admin"]),
        ("/oauth/token", &["admin"]),
        ("/api/v1/auth/login", &["link", "code"]),
        ("/api/v1/auth/forgot-password", &["link", "code"]),
        ("/reset-password", &["link", "code"]),
    ];
    for open in ["verifications", "twilio", "link", "code", "onboarding", "form", "admin"] {
        let app = TestApp::setup().set("MAILPROOF_APIS", open).start().await;
        // No route takes TRACE, so an open path answers 405.
        let is_open = async |path: &str| app.request("TRACE", path).reply().await.status != 404;
        for (path, apis) in samples {
            assert_eq!(is_open(path).await, apis.contains(&open), "{path} with only {open}");
        }
        for route in all_routes().filter(|_| open == "verifications") {
            // The route for bounces is always on, whichever API sent the mail.
            let is_wanted = route.path.starts_with("/v1/") || route.path == "/api/SendGridEvents";
            assert_eq!(is_open(route.path).await, is_wanted, "{}", route.path);
        }
    }
}

#[tokio::test]
async fn an_unknown_api_name_stops_the_start() {
    let misspelt = TestApp::setup().set("MAILPROOF_APIS", "link, verification").start_in(tempfile::tempdir().unwrap());
    assert!(misspelt.await.err().unwrap().contains("MAILPROOF_APIS"));
}
