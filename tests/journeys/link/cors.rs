//! What a page on another origin may read.

use mailproof_tests::*;

use super::RESEND;

async fn start() -> TestApp {
    let setup = TestApp::setup().set("MAILPROOF_LINK_ORIGINS", "https://example.com");
    let apps = "[[app]]\nid = \"shop\"\nlink_origins = [\"https://shop.example\"]\n";
    setup.set("MAILPROOF_RESENDS_PER_IP", 1).apps(apps).start().await
}

async fn preflight(app: &TestApp, path: &str, origin: &str) -> Reply {
    let request = app.request("OPTIONS", path).header("origin", origin).header("access-control-request-method", "POST");
    request.header("access-control-request-headers", "authorization,content-type").reply().await.expect(204)
}

#[tokio::test]
async fn an_allowed_page_can_read_every_refusal_and_its_preflights_count_against_no_limit() {
    let app = start().await;
    let origin = "https://example.com";

    app.expect_no_change(async {
        for path in [RESEND, RESEND, "/api/v1/users", "/v2/email-validations/1", "/oauth/verify_email_native", "/x"] {
            let reply = preflight(&app, path, origin).await;
            assert_eq!(reply.header("access-control-allow-origin"), Some(origin), "{path}");
            assert_eq!(reply.header("access-control-allow-headers"), Some("authorization,content-type"));
            assert_eq!(reply.header("access-control-allow-methods"), Some("GET, POST, PUT, PATCH, DELETE"));
        }
    })
    .await;

    let body = json!({"email": ANN}).to_string();
    for (method, path, body, status) in [
        ("POST", RESEND, body.clone(), 404),
        ("POST", RESEND, body, 429),
        ("POST", RESEND, "{".to_owned(), 400),
        ("POST", RESEND, " ".repeat(20_000), 413),
        ("PUT", RESEND, String::new(), 405),
        ("GET", "/api/v1/me", String::new(), 401),
        ("GET", "/x", String::new(), 404),
    ] {
        let reply = app.request(method, path).header("origin", origin).body(body).reply().await.expect(status);
        assert_eq!(reply.header("access-control-allow-origin"), Some(origin), "{status}");
        assert_eq!(reply.header("access-control-expose-headers"), Some("Retry-After"));
        assert_eq!((reply.header("vary"), reply.header("access-control-allow-credentials")), (Some("Origin"), None));
    }
}

#[tokio::test]
async fn only_the_apps_own_origins_are_allowed_and_never_on_a_hosted_page() {
    let app = start().await;
    for (path, origin, allowed) in [
        (RESEND, "https://shop.example", true),
        (RESEND, "http://localhost:5173", true),
        (RESEND, "https://example.com.other.example", false),
        (RESEND, "http://example.com", false),
        (RESEND, "null", false),
        ("/verify-email", "https://example.com", false),
    ] {
        let posted = app.request("POST", path).header("origin", origin).reply().await;
        for reply in [preflight(&app, path, origin).await, posted] {
            assert_eq!(reply.header("access-control-allow-origin"), allowed.then_some(origin), "{path} {origin}");
        }
    }
}
