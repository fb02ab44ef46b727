//! Sign-in and its tokens, password reset, change of address, and organizations.

mod account;
mod code_login;
mod discovery;
mod login;
mod oauth;
mod organizations;
mod pages;
mod passwords;
mod sessions;

use std::sync::Arc;

use mailproof_shared::Engine;
use mailproof_shared::http::{Api, Route};
use mailproof_shared::settings::ApiName;

pub fn routes() -> Vec<Route> {
    let signing_in =
        [login::routes, code_login::routes, account::routes, passwords::routes, pages::routes, sessions::routes];
    let signing_in =
        signing_in.into_iter().flat_map(|routes| routes()).map(|route| route.open_with(ApiName::WITH_PASSWORDS));
    // The APIs that sign tokens or proofs.
    let keys = discovery::routes()
        .into_iter()
        .map(|route| route.open_with(&[ApiName::Link, ApiName::Code, ApiName::Onboarding, ApiName::Admin]));
    signing_in.chain(keys).chain(organizations::routes()).chain(oauth::routes()).collect()
}

/// Reads the signing key, or makes it on a stack's very first start, so that no request has to.
pub async fn start(engine: Arc<Engine>) -> Api {
    if let Err(error) = engine.signer().await {
        tracing::warn!(%error, "the signing key could not be read at start");
    }
    Api::new(engine, routes())
}
