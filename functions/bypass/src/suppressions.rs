use mailproof_shared::http::envelope::admin;
use mailproof_shared::http::{Answer, Call, Dialect, Method, Problem, Reply, Route, Text, codes};
use mailproof_shared::operations::delivery::suppressions::{find_suppression, lift_suppression};
use mailproof_shared::records::{Suppression, SuppressionCause};
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::Serialize;

use crate::AddressField;

pub fn routes() -> Vec<Route> {
    let routes = |path| {
        [
            Dialect::Admin
                .route(Method::GET, path, "See why an address is not mailed", get_suppression)
                .gives::<SuppressionView>(200)
                .refuses(&[400, 404]),
            Dialect::Admin
                .route(Method::DELETE, path, "Allow mail to an address again", delete_suppression)
                .refuses(&[400]),
        ]
    };
    // The gateway cannot pass on a path whose address has a `/` or a `?`.
    let by_query = routes("/api/Suppressions").map(Route::query::<AddressField>);
    by_query.into_iter().chain(routes("/api/Suppressions/{email}")).collect()
}

#[derive(Serialize, JsonSchema)]
pub struct SuppressionView {
    cause: SuppressionCause,
    /// What the receiving server or the provider said.
    detail: String,
    at: String,
}

impl From<Suppression> for SuppressionView {
    fn from(suppression: Suppression) -> Self {
        Self { cause: suppression.cause, detail: suppression.detail, at: suppression.at.rfc3339() }
    }
}

fn address(call: &Call) -> Result<Address, Problem> {
    match call.parameter() {
        "" => call.query::<AddressField>()?.parse(Address::parse_from_query),
        in_path => AddressField { email: Text::of(Some(in_path.into())) }.parse(Address::parse),
    }
}

async fn get_suppression(call: Call) -> Answer {
    Ok(match find_suppression(&call.engine, &address(&call)?).await? {
        Some(suppression) => Reply::json(200, &SuppressionView::from(suppression)),
        None => admin::reply(codes::NOT_SUPPRESSED, "The address is not suppressed"),
    })
}

async fn delete_suppression(call: Call) -> Answer {
    lift_suppression(&call.engine, &call.caller, &address(&call)?).await?;
    Ok(Reply::empty(204))
}
