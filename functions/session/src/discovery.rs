//! What other systems need in order to check access tokens and proofs.

use mailproof_shared::http::{Answer, Call, Dialect, Method, Reply, Route};
use mailproof_shared::keys::PublicKey;
use mailproof_shared::transaction::{FULL_SCOPE, LIMITED_SCOPE};
use schemars::JsonSchema;
use serde::Serialize;

const JWKS: &str = "/.well-known/jwks.json";

pub fn routes() -> Vec<Route> {
    let configuration =
        |path, summary| Dialect::Link.route(Method::GET, path, summary, get_configuration).gives::<Configuration>(200);
    vec![
        Dialect::Link.route(Method::GET, JWKS, "The public keys", get_keys).gives::<KeySet>(200),
        configuration("/.well-known/openid-configuration", "The issuer, and where its keys are"),
        configuration("/.well-known/oauth-authorization-server", "The issuer and its keys, where RFC 8414 looks"),
    ]
}

#[derive(Serialize, JsonSchema)]
struct KeySet {
    keys: Vec<PublicKey>,
}

/// Enough for API Gateway's JWT authorizer and for OAuth clients. Mailproof is not an OpenID provider.
#[derive(Serialize, JsonSchema)]
struct Configuration {
    issuer: String,
    jwks_uri: String,
    token_endpoint: String,
    grant_types_supported: Vec<&'static str>,
    token_endpoint_auth_methods_supported: Vec<&'static str>,
    scopes_supported: Vec<&'static str>,
    response_types_supported: Vec<&'static str>,
    subject_types_supported: Vec<&'static str>,
    id_token_signing_alg_values_supported: Vec<&'static str>,
}

fn cacheable(body: &impl Serialize) -> Answer {
    Ok(Reply::json(200, body).with("cache-control", "public, max-age=300"))
}

async fn get_keys(call: Call) -> Answer {
    cacheable(&KeySet { keys: call.engine.signer().await?.published().cloned().collect() })
}

async fn get_configuration(call: Call) -> Answer {
    let issuer = call.caller.service()?.as_str();
    cacheable(&Configuration {
        issuer: issuer.to_owned(),
        jwks_uri: format!("{issuer}{JWKS}"),
        token_endpoint: format!("{issuer}{}", crate::oauth::TOKEN_PATH),
        grant_types_supported: vec!["client_credentials"],
        token_endpoint_auth_methods_supported: vec!["client_secret_basic", "client_secret_post"],
        scopes_supported: vec![FULL_SCOPE, LIMITED_SCOPE],
        response_types_supported: vec!["token"],
        subject_types_supported: vec!["public"],
        id_token_signing_alg_values_supported: vec!["RS256"],
    })
}
