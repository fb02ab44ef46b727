//! OAuth 2's client credentials grant (RFC 6749, section 4.4), which gives an admin token.

use mailproof_shared::http::codes::{self, ErrorCode};
use mailproof_shared::http::envelope::{admin, oauth};
use mailproof_shared::http::{Answer, Call, Dialect, Method, Reply, Route, Text};
use mailproof_shared::keys::Purpose;
use mailproof_shared::operations::operator::admin_clients::grant_admin_token;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub const TOKEN_PATH: &str = "/oauth2/token";

pub fn routes() -> Vec<Route> {
    let routes = [
        Dialect::OAuth.route(Method::POST, TOKEN_PATH, "Get an admin token for a client", |call| {
            create_token(call, oauth::reply)
        }),
        Dialect::Admin.route(Method::POST, "/oauth/token", "Get an admin token, with the admin API's errors", |call| {
            create_token(call, admin::reply)
        }),
    ];
    routes.map(|route| route.form::<Grant>().gives::<AdminToken>(200).refuses(&[401])).into()
}

/// The client's id and secret go either here or in HTTP Basic authentication.
#[derive(Deserialize, JsonSchema)]
struct Grant {
    #[schemars(example = &"client_credentials")]
    grant_type: Text,
    client_id: Option<Text>,
    client_secret: Option<Text>,
}

#[derive(Serialize, JsonSchema)]
struct AdminToken {
    access_token: String,
    /// Always `Bearer`.
    token_type: &'static str,
    expires_in: u64,
}

async fn create_token(call: Call, error_reply: fn(ErrorCode, &str) -> Reply) -> Answer {
    // The RFC forbids it, because URLs end up in logs.
    if call.query::<Grant>()?.client_secret.is_some() {
        return Ok(error_reply(codes::INVALID_REQUEST, "client_secret must not be in the URL"));
    }
    let grant: Grant = call.form()?;
    match grant.grant_type.as_str() {
        "client_credentials" => {}
        "" => return Ok(error_reply(codes::INVALID_REQUEST, "The form field grant_type is required")),
        _ => return Ok(error_reply(codes::UNSUPPORTED_GRANT_TYPE, "grant_type must be client_credentials")),
    }
    let field = |field: Option<Text>| field.map(|field| field.as_str().to_owned()).unwrap_or_default();
    let (id, secret) = call.request.basic().unwrap_or_else(|| (field(grant.client_id), field(grant.client_secret)));
    let Some(access_token) = grant_admin_token(&call.engine, &id, &secret).await? else {
        let refusal = error_reply(codes::INVALID_CLIENT, "Unknown client, or wrong secret");
        return Ok(refusal.with("www-authenticate", "Basic realm=\"mailproof\""));
    };
    let token = AdminToken { access_token, token_type: "Bearer", expires_in: Purpose::Admin.lifetime().as_secs() };
    Ok(Reply::json(200, &token).with("pragma", "no-cache"))
}
