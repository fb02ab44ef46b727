//! The code API's sign-ins. A refresh token from the link API's login works here too.

use mailproof_shared::http::envelope::code;
use mailproof_shared::http::{Access, Answer, Call, Checks, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::organizations::organization_of;
use mailproof_shared::operations::sessions::sign_in::{authenticate, exchange_auth_token, logout, refresh};
use mailproof_shared::records::{Account, Role};
use mailproof_shared::transaction::Tokens;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    let api = Dialect::Code;
    const SESSIONS: &str = "/api/v1/me/sessions";
    vec![
        api.route(Method::POST, SESSIONS, "Trade an authToken for a sign-in", create_session)
            .json::<AuthToken>()
            .gives::<TokenPair>(201),
        api.route(Method::PATCH, SESSIONS, "Trade a refresh token for a new pair", refresh_session)
            .json::<RefreshToken>()
            .gives::<TokenPair>(200),
        api.route(Method::DELETE, SESSIONS, "Sign out", delete_session).json::<RefreshToken>(),
        api.route(Method::GET, "/api/v1/me", "Read the signed-in account", get_me)
            .needs(Access::AccessToken)
            .gives::<Me>(200),
    ]
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct AuthToken {
    auth_token: Text,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct RefreshToken {
    refresh_token: Text,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct TokenPair {
    access_token: String,
    refresh_token: String,
}

fn required_token(name: &str, field: &Text) -> Result<String, Problem> {
    Checks::run(|checks| checks.opaque(name, field))
}

fn token_pair_reply(status: u16, tokens: Option<Tokens>) -> Reply {
    tokens.map_or_else(bad_token, |tokens| {
        Reply::json(status, &TokenPair { access_token: tokens.access, refresh_token: tokens.refresh })
    })
}

fn bad_token() -> Reply {
    code::reply(code::BAD_TOKEN, "Invalid or expired token.")
}

async fn create_session(call: Call) -> Answer {
    let token = required_token("authToken", &call.json::<AuthToken>()?.auth_token)?;
    Ok(token_pair_reply(201, exchange_auth_token(&call.engine, &call.caller, &token).await?))
}

async fn refresh_session(call: Call) -> Answer {
    let token = required_token("refreshToken", &call.json::<RefreshToken>()?.refresh_token)?;
    Ok(token_pair_reply(200, refresh(&call.engine, &call.caller, &token).await?))
}

async fn delete_session(call: Call) -> Answer {
    let token = required_token("refreshToken", &call.json::<RefreshToken>()?.refresh_token)?;
    Ok(if logout(&call.engine, &call.caller, &token).await? { Reply::empty(204) } else { bad_token() })
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Me {
    id: String,
    email: Option<String>,
    email_verified: bool,
    organization: Option<MyOrganization>,
}

#[derive(Serialize, JsonSchema)]
struct MyOrganization {
    id: String,
    name: String,
    role: Role,
}

pub async fn signed_in_account(call: &Call) -> Result<Account, Problem> {
    authenticate(&call.engine, call.bearer()).await?.ok_or(Problem::Unauthorized)
}

async fn get_me(call: Call) -> Answer {
    me_reply(&call, &signed_in_account(&call).await?).await
}

pub async fn me_reply(call: &Call, account: &Account) -> Answer {
    let organization = organization_of(&call.engine, account).await?;
    let organization = organization.map(|(it, role)| MyOrganization { id: it.id, name: it.name.into(), role });
    let email = account.email.as_ref().map(|email| email.as_str().to_owned());
    Ok(Reply::json(200, &Me { id: account.id.to_string(), email, email_verified: account.is_verified(), organization }))
}
