//! How long an instance of a function caches the apps.

use std::time::Duration;

use mailproof_shared::http::Api;
use mailproof_shared::lambda::Function;
use mailproof_tests::*;
use tokio::time::Instant;

#[tokio::test]
async fn a_warm_instance_caches_the_apps_but_picks_up_a_change() {
    let app = TestApp::setup().proxied().start().await;
    // An instance of its own, because the local stack tells its instances of a change and Lambda does not.
    let engine = app.stack.environment("instance").await.unwrap().engine;
    let instance = Api::new(engine, mailproof_register::routes());
    let status_and_reads = async |project: &str| {
        app.proxy().take_calls();
        let body = json!({"project": project, "email": ANN});
        let event = gateway_event("POST", "/v2/app-registrations", "203.0.113.7", &body);
        let reply = Box::pin(instance.invoke(event, Instant::now() + Duration::from_secs(120))).await.unwrap();
        let calls = app.proxy().take_calls();
        let reads =
            calls.iter().filter(|call| call.function == "instance" && call.body.to_string().contains("\"APPS\""));
        (Reply::from_lambda(&reply).status, reads.count())
    };
    let add = async |id: &str| {
        let file = app.folder.path().join("apps.toml");
        std::fs::write(&file, format!("[[app]]\nid = '{id}'")).unwrap();
        app.command(&["apps", "apply", file.to_str().unwrap()]).await.success();
    };
    assert_eq!(status_and_reads("default").await, (200, 1));
    assert_eq!(status_and_reads("default").await, (200, 0));

    // After half a minute a request is served from the old copy while the new one is read.
    add("blog").await;
    app.advance(30).await;
    assert_eq!(status_and_reads("blog").await, (404, 1));
    assert_eq!(status_and_reads("blog").await, (200, 0));

    // After five minutes it waits for the new one.
    add("wiki").await;
    app.advance(5 * MINUTE).await;
    assert_eq!(status_and_reads("wiki").await, (200, 1));
}
