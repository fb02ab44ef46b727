//! Who gets into the console, and what each role may do there and through the API.

use mailproof::functions::all_routes;
use mailproof_shared::http::{Access, Method};

use super::*;

async fn is_signed_in(staff: &Staff) -> bool {
    !staff.page("/console").await.expect(200).text.contains("name=\"secret\"")
}

#[tokio::test]
async fn a_session_ends_at_sign_out_when_its_client_is_removed_or_after_eight_hours() {
    let app = TestApp::start().await;
    let (admin, support, viewer) = (app.staff("admin").await, app.staff("support").await, app.staff("viewer").await);

    app.command(&["client", "remove", "support"]).await.success();
    app.command(&["client", "add", "support"]).await.success();
    let out = viewer.request("POST", "/console/sign-out").form(&[("csrf", &viewer.csrf)]).reply().await.expect(303);
    assert!(out.header("set-cookie").unwrap().contains("Max-Age=0"));
    assert_eq!([is_signed_in(&support).await, is_signed_in(&viewer).await], [false, false]);
    support.act("clear_limits", ANN, &[]).reply().await.expect(401);

    app.advance(8 * HOUR - MINUTE).await;
    assert!(is_signed_in(&admin).await);
    app.advance(MINUTE).await;
    assert!(!is_signed_in(&admin).await);
}

#[tokio::test]
async fn the_table_holds_no_session_cookie_or_csrf_token() {
    let app = TestApp::start().await;
    let admin = app.staff("admin").await;
    let stored = json!(app.dump().await).to_string();
    assert!(!stored.contains(admin.cookie.split_once('=').unwrap().1) && !stored.contains(&admin.csrf));
}

#[tokio::test]
async fn the_session_cookie_works_under_a_gateway_path_prefix() {
    let app = TestApp::setup().set("MAILPROOF_PUBLIC_URL", "https://id.example.com/auth").start().await;
    let staff = app.staff("admin").await;
    let mut event = gateway_event("POST", "/console/sign-in", "203.0.113.7", &Value::Null);
    event["body"] = format!("name=admin&secret={}&q=ann%2B1%40example.com", staff.secret).into();
    let result = app.invoke("bypass", event).await.unwrap();
    let (cookie, attributes) = result["cookies"][0].as_str().unwrap().split_once("; ").unwrap();
    assert_eq!(attributes, "Path=/auth/console; Max-Age=28800; HttpOnly; Secure; SameSite=Strict");
    assert_eq!(result["headers"]["location"], "/auth/console/find?q=ann%2B1%40example.com");

    let mut event = gateway_event("GET", "/console", "203.0.113.7", &Value::Null);
    (event["cookies"], event["body"]) = (json!(["a=b", cookie]), Value::Null);
    assert!(app.invoke_route("bypass", event).await.text.contains("Completion rate"));
}

#[tokio::test]
async fn a_session_cookie_and_an_admin_token_are_not_interchangeable() {
    let app = TestApp::start().await;
    let staff = app.staff("admin").await;
    staff.request("GET", "/api/Stats").reply().await.expect(401);
    let with_token = app.request("GET", "/console").bearer_auth(&staff.token).reply().await;
    assert!(with_token.text.contains("name=\"secret\""));
}

#[tokio::test]
async fn no_other_site_can_post_a_form_or_read_a_page() {
    let app = TestApp::start().await;
    let (id, staff, other) = (app.unverified("ann", ANN).await, app.staff("admin").await, app.staff("viewer").await);
    let forgeries = async {
        for csrf in ["", &other.csrf] {
            let form = [("csrf", csrf), ("action", "erase"), ("q", &id)];
            staff.request("POST", "/console/act").form(&form).reply().await.expect(403);
        }
        for (name, value) in [("origin", "http://localhost:8000"), ("origin", "null"), ("sec-fetch-site", "same-site")]
        {
            staff.act("erase", &id, &[]).header(name, value).reply().await.expect(403);
            let sign_in = app.request("POST", "/console/sign-in").form(&[("name", "admin"), ("secret", &staff.secret)]);
            sign_in.header(name, value).reply().await.expect(403);
        }
        staff.page(&format!("/console/act?action=erase&q={id}&csrf={}", staff.csrf)).await.expect(405);
        staff.page(&format!("/console/ask?action=erase&q={id}")).await.expect(200);
        for method in ["GET", "OPTIONS"] {
            let reply = staff.request(method, "/console").header("origin", "http://localhost:8000").reply().await;
            assert_eq!(reply.header("access-control-allow-origin"), None);
        }
    };
    app.expect_no_change(forgeries).await;
    staff.act("erase", &id, &[]).header("origin", &app.url).reply().await.expect(303);
}

#[tokio::test]
async fn wrong_secrets_lock_out_only_that_name_at_that_ip_for_fifteen_minutes() {
    let app = TestApp::start().await;
    let (admin, support) = (app.staff("admin").await, app.staff("support").await);
    let sign_in = async |name, secret| app.post_form("/console/sign-in", &[("name", name), ("secret", secret)]).await;
    for _ in 0..10 {
        assert_eq!(sign_in("admin", &support.secret).await.expect(401).header("set-cookie"), None);
    }
    let wait = sign_in("admin", &admin.secret).await.expect(429).retry_after();
    sign_in("support", &support.secret).await.expect(303);
    assert!(wait <= 15 * MINUTE && is_signed_in(&admin).await);
    app.advance(wait).await;
    sign_in("admin", &admin.secret).await.expect(303);
}

#[tokio::test]
async fn a_viewer_only_reads_and_support_does_all_but_erase() {
    let app = TestApp::start().await;
    let (id, viewer, support) =
        (app.unverified("ann", ANN).await, app.staff("viewer").await, app.staff("support").await);
    let erasing =
        ["/api/Customers/{id}", "/api/Verifications", "/api/Verifications/{id}", "/api/v1/organizations/{id}"];
    let routes = all_routes();
    for route in routes.filter(|route| matches!(route.access, Access::Admin | Access::AccessTokenOrAdmin)) {
        let (method, path) = (route.method.as_str(), route.path.replace("{id}", &id).replace("{email}", ANN));
        let viewed = app.expect_no_change(viewer.api(method, &path, json!({}))).await;
        assert_eq!(viewed.status == 403, route.method != Method::GET, "{method} {path}");
        let erases = route.method == Method::DELETE && erasing.contains(&route.path);
        assert_eq!(support.api(method, &path, json!({})).await.status == 403, erases, "{method} {path}");
    }

    viewer.act("resend", &id, &[]).reply().await.expect(403);
    support.act("erase", &id, &[]).reply().await.expect(403);
    let buttons = async |staff: &Staff| {
        let page = staff.find(ANN).reply().await.expect(200).text;
        ["Resend the Email", "Erase the Account"].map(|button| page.contains(button))
    };
    assert_eq!([buttons(&viewer).await, buttons(&support).await], [[false, false], [true, false]]);
}

#[tokio::test]
async fn the_client_command_lists_roles_and_refuses_an_unknown_one() {
    let app = TestApp::start().await;
    app.staff("viewer").await;
    assert!(app.command(&["client", "list"]).await.success().contains("\tviewer\n"));
    assert!(
        app.command(&["client", "add", "x", "--role", "boss"]).await.failure().contains("viewer, support and admin")
    );
}

#[tokio::test]
async fn only_the_demos_own_pages_can_open_the_console_signed_in() {
    let app = TestApp::start().await;
    app.request("GET", "/_dev/console").header("sec-fetch-site", "cross-site").reply().await.expect(403);
    let opened = app.get("/_dev/console").await.expect(303);
    let cookie = opened.header("set-cookie").unwrap().split(';').next().unwrap();
    let page = app.request("GET", opened.header("location").unwrap()).header("cookie", cookie).reply().await;
    assert!(page.text.contains("local-demo") && app.get("/").await.text.contains("_dev&#x2f;console"), "{page:?}");
}
