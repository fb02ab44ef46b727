//! Makes mail wait for the daily cap or the brake.

use mailproof_tests::*;

pub const SOURCE: &str = "key/default/none";

/// A stack that has sent its one mail of the day, `seconds` after midnight.
pub async fn with_full_cap(seconds: u64) -> (TestApp, Server) {
    let app = TestApp::setup().set("MAILPROOF_DAILY_CAP", 1).start().await;
    app.advance_past_midnight(seconds).await;
    let server = app.server("default").await;
    server.start("first@example.com", json!({})).await;
    app.advance(0).await;
    (app, server)
}

pub async fn slowed_sources(app: &TestApp) -> Value {
    app.admin("GET", "/api/SlowedSources", Value::Null).await.expect(200)["sources"].clone()
}

/// Mails addresses that bounce until the key is slowed, and gives their number.
pub async fn slow_down(app: &TestApp, server: &Server) -> usize {
    for count in 1..=30 {
        server.start(&format!("bounce+{count}@simulator.amazonses.com"), json!({})).await;
        app.advance(0).await;
        if slowed_sources(app).await != json!([]) {
            return count;
        }
    }
    panic!("the brake slowed nothing")
}

/// The provider refuses Ann's mail once, and [`SOURCE`] is slowed before the retry. Gives her verification too.
pub async fn with_held_mail(method: &str) -> (TestApp, Reply) {
    let app = TestApp::setup().proxied().start().await;
    let server = app.server("default").await;
    app.proxy().answer_instead(|call| {
        (call.service == "ses").then(|| AwsReply::error(429, "TooManyRequestsException", "Slow down"))
    });
    let verification = server.start(ANN, json!({"method": method})).await;
    app.advance(0).await;
    app.proxy().stop_intercepting();
    slow_down(&app, &server).await;
    app.advance(MINUTE).await;
    (app, verification)
}
