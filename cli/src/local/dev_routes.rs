//! The routes that only the local stack has.

mod console;
mod pages;
mod preview;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::Context;
use axum::Router;
use axum::body::Bytes;
use axum::extract::{RawQuery, Request, State};
use axum::middleware::{self, Next};
use axum::response::Response;
use axum::routing::{get, post};
use mailproof_shared::clock::days;
use mailproof_shared::http::envelope::link;
use mailproof_shared::http::{Reply, codes};
use mailproof_shared::operations::accounts::customers::find_by_email;
use mailproof_shared::operations::operator::api_keys::{add_key, remove_key};
use mailproof_shared::values::Address;
use serde_json::{Value, json};
use tokio::time::Instant;

use super::respond::respond;
use super::workers::TIME_LIMIT;
use super::{Service, guard};

/// Keeps every time that the service writes within the four-digit years.
const MAX_OFFSET: Duration = days(365_000);
const DEMO_KEY: &str = "local-demo";

pub fn router() -> Router<Arc<Service>> {
    Router::new()
        .route("/_dev/inbox", get(pages::show_inbox))
        .route("/_dev/inbox/{number}", get(pages::show_mail))
        .route("/_dev/inbox/after/{number}", get(pages::show_arrivals))
        .route("/_dev/preview", get(preview::show_index))
        .route("/_dev/preview/{name}", get(preview::show))
        .route("/_dev/mail", get(list_mail))
        .route("/_dev/verified", get(is_verified))
        .route("/_dev/clock", post(advance_clock))
        .route("/_dev/cleanup", post(run_cleanup))
        .route("/_dev/console", get(console::sign_in))
        .route("/_dev/key", post(give_key))
        .route("/_dev/reload", post(reload))
        .method_not_allowed_fallback(refuse_method)
        .route_layer(middleware::from_fn(refuse_other_sites))
        // Outside the guard, so that a link on any site opens it. It holds no mail until its script asks for some.
        .route("/", get(pages::show_demo).fallback(refuse_method))
}

async fn refuse_method() -> Response {
    respond(link::reply(codes::METHOD_NOT_ALLOWED, "Method not allowed"))
}

async fn refuse_other_sites(request: Request, next: Next) -> Response {
    if guard::may_use_dev_routes(request.headers()) {
        next.run(request).await
    } else {
        let message = "Other sites' pages cannot use /_dev; type its URL into the address bar";
        respond(link::reply(codes::FOREIGN_ORIGIN, message))
    }
}

fn bad_request(message: &str) -> Response {
    respond(link::reply(codes::VALIDATION_FAILED, message))
}

fn reply_or_500(outcome: anyhow::Result<Reply>) -> Response {
    respond(outcome.unwrap_or_else(|error| link::reply(codes::INTERNAL_ERROR, &format!("{error:#}"))))
}

fn json_or_500(outcome: anyhow::Result<Value>) -> Response {
    reply_or_500(outcome.map(|body| Reply::json(200, &body)))
}

/// The address in `?to=`.
fn recipient(query: Option<String>) -> Result<Option<Address>, String> {
    let to =
        url::form_urlencoded::parse(query.as_deref().unwrap_or_default().as_bytes()).find(|(name, _)| name == "to");
    to.map(|(_, to)| Address::parse_from_query(&to).map_err(|invalid| format!("to: {invalid}"))).transpose()
}

async fn list_mail(State(service): State<Arc<Service>>, RawQuery(query): RawQuery) -> Response {
    match recipient(query) {
        Ok(to) => respond(Reply::json(200, &service.inbox.mails(to.as_ref().map(Address::as_str)))),
        Err(message) => bad_request(&message),
    }
}

/// Lets the demo see a button pressed in another tab. Signing in to find out would cost a password hash each time.
async fn is_verified(State(service): State<Arc<Service>>, RawQuery(query): RawQuery) -> Response {
    let address = match recipient(query) {
        Ok(Some(address)) => address,
        Ok(None) => return bad_request("to: give the address to look up"),
        Err(message) => return bad_request(&message),
    };
    let found = find_by_email(&service.engines[0], &address).await.map_err(Into::into);
    json_or_500(found.map(|found| json!({"verified": found.is_some_and(|customer| customer.account.is_verified())})))
}

async fn advance_clock(State(service): State<Arc<Service>>, body: Bytes) -> Response {
    let seconds = serde_json::from_slice::<Value>(&body).ok().and_then(|body| body["advance_seconds"].as_u64());
    let Some(by) =
        seconds.map(Duration::from_secs).filter(|by| service.clock.offset().saturating_add(*by) <= MAX_OFFSET)
    else {
        return bad_request(
            "The body must be {\"advance_seconds\": N}, with N a whole number from 0 up to a thousand years",
        );
    };
    let workers = &service.workers;
    let advanced = async {
        // Mail that is waiting goes out first, as it would have done while the time passed.
        workers.mailer.invoke(json!({})).await?;
        {
            let _idle = tokio::join!(workers.mailer.running.write(), workers.webhooks.running.write());
            workers.webhooks.function.settle(Instant::now() + TIME_LIMIT).await;
            service.clock.advance(by);
            service.data.save_clock(&service.clock)?;
        }
        service.reload_apps().await?;
        workers.mailer.invoke(json!({})).await?;
        if service.has_had_webhooks.load(Ordering::Relaxed) {
            workers.webhooks.invoke(json!({})).await?;
        }
        Ok(json!({"now": service.clock.now().rfc3339(), "offset_seconds": service.clock.offset().as_secs()}))
    };
    json_or_500(advanced.await)
}

async fn run_cleanup(State(service): State<Arc<Service>>, body: Bytes) -> Response {
    let event = if body.trim_ascii().is_empty() { Ok(json!({})) } else { serde_json::from_slice(&body) };
    match event.as_ref().map(mailproof_cleanup::is_dry_run) {
        Ok(Ok(dry_run)) => {
            json_or_500(service.workers.cleanup.invoke(json!({"dry_run": dry_run})).await.map_err(Into::into))
        }
        _ => bad_request("The body must be empty, or JSON such as {\"dry_run\": true}"),
    }
}

/// The demo needs an API key. Only a key's hash is kept, so each run of the stack makes a new one.
async fn give_key(State(service): State<Arc<Service>>) -> Response {
    let make = || async {
        let engine = &service.engines[0];
        remove_key(engine, DEMO_KEY).await?;
        let key = add_key(engine, DEMO_KEY, engine.apps().await?.default_app()).await?;
        key.map(|key| key.expose()).context("the demo's key could not be replaced")
    };
    json_or_500(service.demo_key.get_or_try_init(make).await.map(|key| json!({"key": key})))
}

async fn reload(State(service): State<Arc<Service>>) -> Response {
    for engine in &service.engines {
        engine.expire_signer().await;
    }
    json_or_500(service.reload_apps().await.map(|()| json!({})).map_err(Into::into))
}
