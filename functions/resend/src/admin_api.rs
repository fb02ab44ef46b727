use mailproof_shared::http::{Access, Answer, Call, Checks, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::accounts::resend::{Outcome, Request, resend};
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Admin
            .route(Method::POST, "/api/Customers/resendEmailVerification", "Mail a customer a link", resend_to_customer)
            .needs(Access::Admin)
            .json::<CustomerAddress>()
            .refuses(&[429]),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct CustomerAddress {
    #[schemars(example = &"john@example.com")]
    email: Text,
}

async fn resend_to_customer(call: Call) -> Answer {
    let body: CustomerAddress = call.json()?;
    let mut checks = Checks::default();
    let email = checks.required("email", &body.email, Address::parse);
    match resend(&call.engine, &call.caller, &Request::hosted(checks.finish(email)?)).await? {
        Outcome::Sent | Outcome::AlreadyVerified => Ok(Reply::empty(204)),
        Outcome::UnknownAddress => Err(Problem::Unauthorized),
    }
}
