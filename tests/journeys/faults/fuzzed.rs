//! What fuzzing the parsers has found.

use mailproof_tests::*;
use url::Url;

async fn register_with_base(app: &TestApp, base: &str) -> Reply {
    let mut body = registration("ann", ANN);
    body["verification_base_url"] = json!(base);
    app.post("/api/v1/auth/register", body).await
}

#[tokio::test]
async fn a_second_hash_in_a_link_base_does_not_take_the_token_out_of_the_query() {
    let app = TestApp::start().await;
    register_with_base(&app, &format!("{}/#top?a=x#y", app.url)).await.expect(201);

    let link = Url::parse(app.last_mail(ANN).await.link()).unwrap();

    assert_eq!((parameter(link.as_str(), "a").as_str(), link.fragment()), ("x#y", Some("top")));
    app.press(link.as_str()).await.expect(200);
}

#[tokio::test]
async fn a_link_base_that_would_outgrow_a_line_of_mail_once_encoded_is_refused() {
    let app = TestApp::start().await;
    let base = format!("{}/?a={}", app.url, "?".repeat(400));

    let reply = app.expect_no_change(register_with_base(&app, &base)).await.expect(400);

    assert!(reply.string("/errors/verification_base_url").contains("longer than"), "{reply:?}");
}
