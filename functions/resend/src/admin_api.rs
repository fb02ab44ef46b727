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
    /// The account's own by default, as is the app.
    locale: Option<Text>,
    app: Option<Text>,
}

async fn resend_to_customer(call: Call) -> Answer {
    let body: CustomerAddress = call.json()?;
    let mut checks = Checks::default();
    let email = checks.required("email", &body.email, Address::parse);
    let (app, language) = (checks.app(&call.apps, &body.app), checks.language("locale", &body.locale));
    let request = Request { app: app.map(|app| app.id.as_str()), language, ..Request::hosted(checks.finish(email)?) };
    match resend(&call.engine, &call.caller, &request).await? {
        Outcome::Sent | Outcome::AlreadyVerified => Ok(Reply::empty(204)),
        Outcome::UnknownAddress => Err(Problem::Unauthorized),
    }
}
