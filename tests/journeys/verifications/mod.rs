//! Verification for teams that keep their own users: the API, its hosted pages, and the Twilio format.

mod access;
mod api;
mod guesses;
mod pages;
mod repeats;
mod twilio;

use mailproof_tests::*;

/// At the default limits.
pub async fn start() -> (TestApp, Server) {
    start_with(TestApp::setup()).await
}

pub async fn start_with(setup: Setup) -> (TestApp, Server) {
    let app = setup.with_ip_limits().start().await;
    let server = app.server("default").await;
    (app, server)
}

#[track_caller]
pub fn problem(reply: Reply, status: u16, code: &str) -> Reply {
    assert_eq!((reply.status, &reply["status"], &reply["code"]), (status, &json!(status), &json!(code)), "{reply:?}");
    assert_eq!(reply.header("content-type"), Some("application/problem+json"));
    assert!(["type", "title", "detail"].iter().all(|field| reply[field].is_string()), "{reply:?}");
    reply
}
