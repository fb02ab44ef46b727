//! Cases in which two rules together could leave a person stuck. Each runs at the default limits, unless it says
//! otherwise.

mod erasure;
mod live_secrets;
mod other_clients;
mod repeats;
mod shut_out;
mod takeover;
mod true_pages;

use mailproof_tests::*;

use crate::codes::steps::{Pending, Team, error_of};
use crate::ownership::steps::*;

async fn start() -> TestApp {
    TestApp::setup().with_ip_limits().start().await
}

async fn register_with(app: &Client, username: &str, password: &str) -> Reply {
    app.post("/api/v1/auth/register", json!({"username": username, "email": ANN, "password": password})).await
}

async fn accept(app: &TestApp, token: &str, invitation: &Value) -> Reply {
    app.call("POST", "/api/v1/me/invitations", token, invitation.clone()).await
}
