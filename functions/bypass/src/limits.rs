use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Reply, Route, Text};
use mailproof_shared::operations::accounts::clear_limits::{clear_address, clear_ip};
use mailproof_shared::values::{Address, ClientIp, Invalid};
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Admin
            .route(Method::DELETE, "/api/Limits", "Clear an address's limits, or an IP's", clear)
            .query::<Limited>(),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Limited {
    /// This, `ip` or both.
    #[schemars(example = &"jo@example.com")]
    email: Option<Text>,
    ip: Option<Text>,
}

async fn clear(call: Call) -> Answer {
    let (query, mut checks): (Limited, _) = (call.query()?, Checks::default());
    if [&query.email, &query.ip].into_iter().flatten().all(Text::is_missing) {
        checks.refuse("email", Invalid::new("required", "Give email, ip or both"));
    }
    let email = checks.optional("email", &query.email, Address::parse_from_query);
    let ip = checks.optional("ip", &query.ip, ClientIp::parse_given);
    checks.finish(Some(()))?;
    if let Some(email) = email {
        clear_address(&call.engine, &call.caller, &email).await?;
    }
    if let Some(ip) = ip {
        clear_ip(&call.engine, &call.caller, ip).await?;
    }
    Ok(Reply::empty(204))
}
