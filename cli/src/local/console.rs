//! The demo's way into the console, with no secret to type.

use std::sync::Arc;

use anyhow::{Context, Result};
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use mailproof_shared::http::Reply;
use mailproof_shared::http::console::redirect_with;
use mailproof_shared::http::envelope::link;
use mailproof_shared::operations::operator::admin_clients::{ClientName, add_client, remove_client};
use mailproof_shared::operations::support::staff::open_session;
use mailproof_shared::transaction::Caller;

use super::respond::respond;
use super::{Service, guard};

const CLIENT: &str = "local-demo";

pub async fn sign_in(State(service): State<Arc<Service>>, headers: HeaderMap) -> Response {
    if !guard::may_use_dev_routes(&headers) {
        return respond(guard::refusal());
    }
    respond(open(&service).await.unwrap_or_else(|error| link::error(500, "internal_error", &format!("{error:#}"))))
}

/// Only a secret's hash is kept, so each run of the stack makes the client anew.
async fn open(service: &Service) -> Result<Reply> {
    let (engine, name, caller) = (&service.engines[0], ClientName::parse(CLIENT)?, Caller::default());
    let make = || async {
        remove_client(engine, &name).await?;
        add_client(engine, &name).await?.context("the demo's client could not be replaced")
    };
    let secret = service.demo_secret.get_or_try_init(make).await?;
    let session = open_session(engine, &caller, CLIENT, secret.expose()).await?;
    Ok(redirect_with(&caller, "", Some(&session.context("the client local-demo was removed; start the stack again")?)))
}
