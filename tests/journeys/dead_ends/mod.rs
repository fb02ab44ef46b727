//! Where two rules meet. Each journey runs at the default limits, unless it says otherwise.

mod erasure;
mod live_secrets;
mod other_clients;
mod repeats;
mod shut_out;
mod takeover;
mod true_pages;

use mailproof_tests::*;

use crate::codes::steps::{Onboarding, Pending, Team, call, error_of};
use crate::ownership::steps::*;

/// No code begins with 0.
const WRONG: &str = "012345";

async fn start() -> TestApp {
    TestApp::setup().with_ip_limits().start().await
}

async fn register_with(app: &Client, username: &str, password: &str) -> Reply {
    app.post("/api/v1/auth/register", json!({"username": username, "email": ANN, "password": password})).await
}

fn retry_after(reply: &Reply) -> u64 {
    reply.header("retry-after").unwrap_or_else(|| panic!("no Retry-After: {reply:?}")).parse().unwrap()
}

async fn accept(app: &TestApp, token: &str, invitation: &Value) -> Reply {
    call(app, "POST", "/api/v1/me/invitations", token, invitation.clone()).await
}
