//! Who may use the admin API.

use mailproof::functions::all_routes;
use mailproof_shared::http::Access;
use mailproof_tests::*;

use super::{RESEND, path_of};

fn unauthorized() -> Value {
    json!({"error": {"statusCode": 401, "code": "unauthorized", "message": "Authorization required."}})
}

#[tokio::test]
async fn every_admin_route_refuses_a_token_that_is_missing_expired_foreign_or_not_an_admins() {
    let (app, other) = (TestApp::start().await, TestApp::start().await);
    let id = app.verified("ann", ANN).await;
    let expired = app.admin_token().await;
    app.advance(HOUR).await;
    other.advance(HOUR).await;
    let good = app.admin_token().await;
    let headers = [
        None,
        Some("Bearer".to_owned()),
        Some(expired),
        Some(other.admin_token().await),
        Some(format!("{}.", good.rsplit_once('.').unwrap().0)),
        Some(format!("Basic {good}")),
        Some(app.sign_up("bob@example.com").await),
        Some(app.login(ANN, PASSWORD).await.expect(200).string("/access_token")),
    ];
    let routes = all_routes();
    let routes: Vec<_> =
        routes.filter(|route| route.access == Access::Admin || route.path.starts_with("/api/Customers")).collect();
    assert!(routes.len() >= 10);

    app.expect_no_change(async {
        for route in &routes {
            for header in &headers {
                let path = route.path.replace("{id}", &id).replace("{email}", ANN);
                let mut request = app.request(route.method.as_str(), &path).query(&[("email", ANN)]);
                if let Some(header) = header {
                    request = request.header("authorization", header);
                }
                let reply = request.json(&json!({"emailVerified": false})).reply().await;
                assert_eq!(reply.expect(401).json, unauthorized(), "{path} {header:?}");
            }
        }
    })
    .await;
    for header in [good.clone(), format!("Bearer {good}"), format!("bearer  {good}")] {
        app.request("GET", &path_of(&id)).header("authorization", header).reply().await.expect(200);
    }
}

#[tokio::test]
async fn an_unknown_customer_is_answered_like_a_bad_token() {
    let app = TestApp::start().await;

    app.expect_no_change(async {
        let mut replies = vec![app.customer(ANN).await, app.admin("POST", RESEND, json!({"email": ANN})).await];
        for id in ["550e8400-e29b-41d4-a716-446655440000", "not-an-id", "%FF"] {
            for (method, suffix, body) in [
                ("GET", "", Value::Null),
                ("GET", "/events", Value::Null),
                ("DELETE", "", Value::Null),
                ("PATCH", "", json!({"emailVerified": true})),
                ("PUT", "/email", json!({"email": ANN})),
            ] {
                replies.push(app.admin(method, &(path_of(id) + suffix), body).await);
            }
        }
        replies.into_iter().for_each(|reply| assert_eq!(reply.expect(401).json, unauthorized()));
    })
    .await;
}

#[tokio::test]
async fn the_admin_token_command_uses_the_stacks_clock_even_when_the_stack_is_stopped() {
    let folder = tempfile::tempdir().unwrap();
    let serve = async || Served::start(mailproof().args(["--port", "0"]), folder.path()).await;
    let print_token = async |arguments: &[&str]| {
        let printed = Output::of(mailproof().current_dir(folder.path()).arg("admin-token").args(arguments)).await;
        printed.success().strip_suffix('\n').unwrap().to_owned()
    };
    let before_any_start = print_token(&[]).await;
    let app = serve().await;
    let path = path_of(&app.unverified("ann", ANN).await);
    app.request("GET", &path).bearer_auth(before_any_start).reply().await.expect(200);
    app.advance(DAY).await;

    let while_running = print_token(&[]).await;
    drop(app);
    let while_stopped = print_token(&["--name", "Jo Admin", "--data", ".mailproof"]).await;

    let app = serve().await;
    for (token, actor, verified) in [(while_running, "cli", true), (while_stopped, "Jo Admin", false)] {
        let patch = app.request("PATCH", &path).header("authorization", &token);
        patch.json(&json!({"emailVerified": verified})).reply().await.expect(200);
        let events = app.request("GET", &format!("{path}/events")).bearer_auth(&token).reply().await;
        assert_eq!(events["events"][0]["actor"], actor);
    }
}
