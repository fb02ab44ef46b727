//! The demo's way into the console, with no secret to type.

use std::sync::Arc;

use anyhow::{Context, Result};
use axum::extract::State;

use axum::response::Response;
use mailproof_shared::http::Reply;
use mailproof_shared::http::console::redirect_with;

use mailproof_shared::operations::operator::admin_clients::{ClientName, add_client, remove_client};
use mailproof_shared::operations::support::staff::open_session;
use mailproof_shared::transaction::Caller;

use super::reply_or_500;
use crate::local::Service;

const CLIENT: &str = "local-demo";

pub(super) async fn sign_in(State(service): State<Arc<Service>>) -> Response {
    reply_or_500(open(&service).await)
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
