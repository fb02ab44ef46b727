//! CORS. The functions do it, not the gateway, because apps and their origins change without a deploy.

use super::{Incoming, Method, Reply};
use crate::engine::apps::Apps;

pub(super) fn allow(reply: Reply, request: &Incoming, apps: &Apps) -> Reply {
    let reply = reply.with("vary", "Origin");
    let Some(origin) = request.header("origin").filter(|origin| apps.allows_cors(origin)) else { return reply };
    let reply = reply.with("access-control-allow-origin", origin).with("access-control-expose-headers", "Retry-After");
    if request.method != Method::OPTIONS {
        return reply;
    }
    // No route with CORS reads a cookie, so an allowed page may send whatever headers it likes.
    let headers = request.header("access-control-request-headers").unwrap_or("authorization, content-type");
    reply
        .with("access-control-allow-methods", "GET, POST, PUT, PATCH, DELETE")
        .with("access-control-allow-headers", headers)
        .with("access-control-max-age", "7200")
}
