//! The waiting page's script, while the gateway is throttled or the mail is delayed.

use std::sync::{Arc, Mutex};

use axum::http::StatusCode;
use axum::response::{Html, IntoResponse};
use mailproof_tests::*;
use thirtyfour::By;

use super::chromium::Chromium;
use crate::console::steps::with_full_cap;

const TYPED: &str = "123";

/// A status, a `Retry-After` and a body.
type Refusal = (u16, &'static str, &'static str);

async fn start_typing(page_url: &str) -> Chromium {
    let browser = Chromium::start().await;
    browser.preload(include_str!("skip_time.js")).await;
    browser.goto(page_url).await.unwrap();
    browser.fill("#code", TYPED).await;
    browser
}

/// Lets the page ask its next question now, and gives the seconds that it would have waited.
async fn next_question(browser: &Chromium) -> Option<u64> {
    browser.execute_async("skipToQuestion().then(arguments[0])", Vec::new()).await.unwrap().convert().unwrap()
}

async fn is_shown(browser: &Chromium, selector: &str) -> bool {
    browser.find(By::Css(selector)).await.unwrap().is_displayed().await.unwrap()
}

/// Serves one verification's page from the stack, but answers its script with `refusal` while that is set.
async fn gateway(app: &Client, verification: &Reply, refusal: Arc<Mutex<Option<Refusal>>>) -> Receiver {
    let (app, token) = (app.clone(), parameter(&verification.string("/page_url"), "token"));
    Receiver::start(move |request| {
        let refusal = refusal.lock().unwrap().filter(|_| request.path == "/v1/check-status");
        let (app, target) = (app.clone(), format!("{}?token={token}", request.path));
        async move {
            match refusal {
                Some((status, after, body)) => {
                    (StatusCode::from_u16(status).unwrap(), [("retry-after", after)], body).into_response()
                }
                None => Html(app.get(&target).await.text).into_response(),
            }
        }
    })
    .await
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn the_waiting_page_backs_off_from_a_throttled_gateway_and_keeps_the_typed_code() {
    const THROTTLED: &str = r#"{"message":"Too Many Requests"}"#;
    let (app, refusal) = (TestApp::start().await, Arc::new(Mutex::new(None)));
    let server = app.server("default").await;
    let verification = server.start(ANN, json!({})).await;
    let gateway = gateway(&app, &verification, refusal.clone()).await;
    let browser = start_typing(&format!("{}/v1/check-email", gateway.url)).await;

    for (reply, wait_before) in [
        (Some((429, "", THROTTLED)), 8..=8),
        (Some((200, "", THROTTLED)), 16..=20),
        (Some((502, "", "<h1>Bad Gateway</h1>")), 32..=40),
        (Some((429, "150", THROTTLED)), 64..=80),
        (None, 150..=150),
        (None, 15..=15),
    ] {
        *refusal.lock().unwrap() = reply;
        let waited = next_question(&browser).await.unwrap();
        assert!(wait_before.contains(&waited), "{waited} s before {reply:?}");
        assert_eq!(browser.value("#code").await, TYPED);
    }

    assert_eq!(gateway.received().iter().filter(|it| it.path == "/v1/check-email").count(), 1);
    browser.finish(&[&gateway.url]).await;
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn the_waiting_page_says_when_it_stops_asking_and_offers_to_check_again() {
    let app = TestApp::start().await;
    let server = app.server("default").await;
    let verification = server.start(ANN, json!({})).await;
    let browser = start_typing(&verification.string("/page_url")).await;
    assert!(!is_shown(&browser, "#stopped").await);

    let mut waited = 0;
    while let Some(seconds) = next_question(&browser).await {
        waited += seconds;
        assert!(waited <= 10 * MINUTE);
    }

    assert!(waited > 9 * MINUTE, "{waited}");
    browser.sees("#stopped", "stopped checking").await;
    browser.audit("check-email-stopped").await;
    server.act(&verification, "cancel").await.expect(200);
    browser.click("#stopped button").await;
    browser.execute("skipToQuestion()", Vec::new()).await.unwrap();
    browser.sees("h1", "This verification was canceled").await;
    browser.finish(&[&app.url]).await;
}

#[tokio::test]
#[ignore = "needs chromedriver and axe-core"]
async fn the_waiting_page_follows_a_delayed_mail_without_wiping_the_typed_code() {
    let (app, server) = with_full_cap(13 * HOUR).await;
    let browser = start_typing(&server.start(ANN, json!({})).await.string("/page_url")).await;
    browser.sees("#mail", "within 11 hours").await;
    browser.audit("check-email-delayed").await;

    for (seconds, says, offers_resend) in [(8 * HOUR, "within 3 hours", false), (4 * HOUR, "that we sent", true)] {
        app.advance(seconds).await;
        next_question(&browser).await.unwrap();
        browser.sees("#mail", says).await;
        assert_eq!(is_shown(&browser, "[action=resend-email]").await, offers_resend);
        assert_eq!(browser.value("#code").await, TYPED);
    }
    browser.finish(&[&app.url]).await;
}
