//! A function's reply, as an HTTP response.

use axum::body::Body;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use mailproof_shared::http::Reply;

pub fn respond(reply: Reply) -> Response {
    let response = reply
        .headers
        .into_iter()
        .fold(Response::builder().status(reply.status), |response, (name, value)| response.header(name, value));
    response.body(Body::from(reply.body)).unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}
