//! The console, and the same through the admin API.

mod actions;
mod advice;
mod brake;
mod delays;
mod figures;
mod people;
mod purposes;
mod sessions;
pub mod steps;
mod stories;

use mailproof_tests::*;

const BOUNCING: &str = "bounce@simulator.amazonses.com";

async fn start_for(server: &Server, reference: &str, purpose: &str, email: &str) -> Reply {
    server.start(email, json!({"purpose": purpose, "reference": reference})).await
}

async fn story(app: &TestApp, text: &str) -> Reply {
    app.advance(0).await;
    app.request("GET", "/api/Lookup")
        .query(&[("q", text)])
        .bearer_auth(app.admin_token().await)
        .reply()
        .await
        .expect(200)
}

/// The cause and the remedy.
async fn advice(app: &TestApp, text: &str) -> String {
    let advice = &story(app, text).await["advice"];
    format!("{}: {}", advice["cause"].as_str().unwrap(), advice["remedy"].as_str().unwrap_or("none"))
}
