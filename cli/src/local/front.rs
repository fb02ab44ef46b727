//! The local stack's socket: what API Gateway does for a deployed one.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::{ConnectInfo, Request, State};
use axum::http::StatusCode;
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};

use futures_util::StreamExt;
use mailproof_shared::http::envelope::link;
use mailproof_shared::http::{Incoming, codes};
use mailproof_shared::values::random_hex;
use tokio::net::TcpListener;

use super::respond::respond;
use super::{Service, dev_routes, guard};
use crate::functions::CATCH_ALL;

/// API Gateway's own limit.
const MAX_PAYLOAD: usize = 10 << 20;

pub async fn serve(listener: TcpListener, service: Arc<Service>) {
    let router =
        dev_routes::router().fallback(call_function).layer(middleware::from_fn_with_state(service.clone(), check_host));
    let server = axum::serve(listener, router.with_state(service).into_make_service_with_connect_info::<SocketAddr>());
    if let Err(error) = server.await {
        tracing::error!(%error, "the local stack stopped serving");
    }
}

async fn check_host(State(service): State<Arc<Service>>, request: Request, next: Next) -> Response {
    if guard::is_own_host(request.headers(), service.engines[0].settings.public_url.as_ref()) {
        next.run(request).await
    } else {
        let message = "The local stack answers only at localhost and at MAILPROOF_PUBLIC_URL";
        respond(link::reply(codes::FOREIGN_HOST, message))
    }
}

/// No setting and no route allows more.
const LARGEST_BODY: usize = 1 << 20;

async fn call_function(
    State(service): State<Arc<Service>>,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    request: Request,
) -> Response {
    let (head, body) = request.into_parts();
    let Ok(body) = read_body(body, LARGEST_BODY).await else {
        return respond(link::reply(codes::MALFORMED_BODY, "The request body was cut short"));
    };
    let request = Incoming {
        id: random_hex::<8>(),
        method: head.method,
        path: head.uri.path().to_owned(),
        query: head.uri.query().unwrap_or_default().to_owned(),
        headers: head.headers,
        body,
        source_ip: peer.ip().to_string(),
        gateway_url: None,
    };
    // A task of its own, because a function runs to its end even if the caller hangs up.
    let answered = tokio::spawn(async move {
        let owner = service.apis.iter().find(|(_, api)| api.pattern_for(&request.path).is_some());
        let (_, api) = owner.or_else(|| service.apis.iter().find(|(name, _)| *name == CATCH_ALL))?;
        if ["/console", "/api/Stats"].contains(&request.path.as_str()) {
            service.workers.mailer.function.write_figures().await;
        }
        let reply = api.answer(request).await;
        service.workers.poll_stream_now();
        Some(reply)
    });
    answered.await.ok().flatten().map_or_else(|| StatusCode::INTERNAL_SERVER_ERROR.into_response(), respond)
}

/// Keeps just enough of an oversized body for the function to refuse it. The rest is read and dropped,
/// because a client that is cut off while sending never sees the 413.
async fn read_body(body: Body, limit: usize) -> Result<Vec<u8>, axum::Error> {
    let (mut kept, mut total, mut chunks) = (Vec::new(), 0, body.into_data_stream());
    while let Some(chunk) = chunks.next().await.transpose()? {
        if kept.len() <= limit {
            kept.extend_from_slice(&chunk);
        }
        total += chunk.len();
        if total > MAX_PAYLOAD {
            break;
        }
    }
    Ok(kept)
}
