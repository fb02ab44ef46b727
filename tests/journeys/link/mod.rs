//! The link API and its hosted page, and what all routes share.

mod addresses;
mod audit;
mod bad_input;
mod cors;
mod fields;
mod gateway;
mod hosted_page;
mod limits;
mod links;
mod mail;
mod main_job;
mod replies;
mod resends;

use mailproof_tests::*;

const REGISTER: &str = "/api/v1/auth/register";
const VERIFY: &str = "/api/v1/auth/verify-email";
const RESEND: &str = "/api/v1/auth/resend-verification-email";

/// Ann's registration, with `fields` laid over it.
fn ann_with(fields: Value) -> Value {
    let mut body = registration("ann", ANN);
    body.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    body
}

/// Registers with one field that is at fault, and gives the reason for refusing it.
async fn reason_for_refusing(app: &TestApp, field: &str, value: impl Into<Value>) -> String {
    let reply = app.post(REGISTER, ann_with(json!({field: value.into()}))).await.expect(400);
    assert_eq!(reply["errors"].as_object().unwrap().len(), 1, "{reply:?}");
    reply.string(&format!("/errors/{field}"))
}
