//! The steps that the journeys of this folder share.

use std::time::Duration;

pub use futures_util::future::join_all;
pub use mailproof_tests::*;
use reqwest::RequestBuilder;

pub use crate::verifications::{problem, start, start_with};

pub const BACK: &str = "http://localhost:8000/done";
pub const USER: &str = "user-17";
pub const KNOWN_PERSON: [&str; 3] = ["sign_in", "reset_password", "confirm"];
pub const OTHER_PURPOSES: [&str; 4] = ["sign_up", "change_email", "subscribe", "invite"];
pub const WITH_SHOP: &str = "[[app]]\nid = \"shop\"";
/// No issued code begins with 0.
pub const WRONG_LONG_CODE: &str = "01234567";

pub fn every_purpose() -> impl Iterator<Item = &'static str> + Clone {
    KNOWN_PERSON.into_iter().chain(OTHER_PURPOSES)
}

/// A request for [`USER`] with a link and a code. `changes` replace its fields, and a null leaves one out.
pub fn body(email: &str, purpose: &str, changes: Value) -> Value {
    let mut body = json!({"email": email, "purpose": purpose, "reference": USER, "method": "both", "return_url": BACK});
    let fields = body.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    body
}

pub async fn ask(server: &Server, email: &str, purpose: &str) -> Reply {
    server.create(body(email, purpose, json!({}))).await.expect(201)
}

/// A verification, and the mail that it sent.
pub async fn mailed(app: &TestApp, server: &Server, email: &str, purpose: &str) -> (Reply, Mail) {
    (ask(server, email, purpose).await, app.last_mail(email).await)
}

/// A verification for Ann, and the ticket that its link gave.
pub async fn with_ticket(app: &TestApp, server: &Server, purpose: &str) -> (Reply, String) {
    let (verification, mail) = mailed(app, server, ANN, purpose).await;
    (verification, ticket_in(&app.press(mail.link()).await))
}

#[track_caller]
pub fn location(reply: &Reply) -> &str {
    assert_eq!(reply.status, 303, "{reply:?}");
    reply.header("location").unwrap()
}

#[track_caller]
pub fn ticket_in(reply: &Reply) -> String {
    parameter(location(reply), "ticket")
}

pub fn page_token(verification: &Reply) -> String {
    parameter(&verification.string("/page_url"), "token")
}

pub async fn waiting_page(app: &TestApp, verification: &Reply) -> Reply {
    app.get(&verification.string("/page_url")).await
}

/// What the waiting page's script is told.
pub async fn page_state(app: &TestApp, verification: &Reply) -> Reply {
    app.get(&format!("/v1/check-status?token={}", page_token(verification))).await
}

pub async fn type_code(app: &TestApp, verification: &Reply, code: &str) -> Reply {
    app.post_form("/v1/check-email", &[("token", &page_token(verification)), ("code", code)]).await
}

/// Sends the link's form, as a tab does that was opened earlier.
pub async fn press_again(app: &TestApp, mail: &Mail) -> Reply {
    app.post_form("/v1/verify-email", &[("token", &mail.token())]).await
}

pub fn redemption(app: &TestApp, server: &Server, ticket: &str, purpose: &str) -> RequestBuilder {
    let body = json!({"ticket": ticket, "purpose": purpose});
    app.request("POST", "/v1/redemptions").bearer_auth(server.key()).json(&body)
}

pub async fn redeem(app: &TestApp, server: &Server, ticket: &str, purpose: &str) -> Reply {
    redemption(app, server, ticket, purpose).reply().await
}

pub async fn expect_invalid_ticket(app: &TestApp, server: &Server, ticket: &str, purpose: &str) {
    problem(app.expect_no_change(redeem(app, server, ticket, purpose)).await, 400, "invalid_ticket");
}

pub async fn cancel(app: &TestApp, server: &Server, body: Value) -> Reply {
    app.call("POST", "/v1/cancellations", server.key(), body).await
}

/// `method` is GET to list, or DELETE to erase.
pub async fn by_reference(server: &Server, method: &str, reference: &str) -> Reply {
    server.request(method, "").query(&[("reference", reference)]).reply().await
}

/// One field of each verification in a list.
pub fn each<'a>(list: &'a Reply, field: &str) -> Vec<&'a str> {
    list["data"].as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

pub async fn status(server: &Server, verification: &Reply) -> String {
    server.fetch(verification).await.expect(200).string("/status")
}

#[track_caller]
pub fn limited(reply: Reply, limit: &str) -> Reply {
    assert_eq!(reply["limit"], limit, "{reply:?}");
    problem(reply, 429, "rate_limited")
}

fn is_of_a_request(call: &AwsCall) -> bool {
    call.service == "dynamodb" && ["register", "resend", "verify"].contains(&call.function.as_str())
}

/// Makes each of a request's DynamoDB calls take this much longer.
pub fn delay_table(app: &TestApp, delay: Duration) {
    app.proxy().intercept(move |call, upstream| async move {
        if is_of_a_request(&call) {
            tokio::time::sleep(delay).await;
        }
        upstream.send(&call.body).await
    });
}

/// The reply, and the DynamoDB calls that it waited for.
pub async fn with_calls(app: &TestApp, request: impl Future<Output = Reply>) -> (Reply, Vec<AwsCall>) {
    app.advance(0).await;
    app.proxy().take_calls();
    let (reply, mut calls) = (request.await, app.proxy().take_calls());
    // The apps are read again beside a request's own work, and the figures are written after its reply.
    calls.retain(|call| !call.body.to_string().contains("\"APPS\"") && !call.key().starts_with("STATS#"));
    calls.retain(is_of_a_request);
    (reply, calls)
}
