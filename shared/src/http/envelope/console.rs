//! Replies that are a console page, including the pages for errors.

use serde_json::{Value, json};
use url::Url;

use super::page;
use crate::http::codes::ErrorCode;
use crate::http::{Dialect, Incoming, Method, Problem, Reply};
use crate::render::console_page;

/// The console's own path, below the service's base path if it has one.
pub fn root(service: Option<&Url>) -> String {
    format!("{}/console", service.map_or("", |url| url.path().trim_end_matches('/')))
}

pub fn render(status: u16, view: &str, mut details: Value, request: &Incoming, service: Option<&Url>) -> Reply {
    let fields = request.form_fields(Dialect::Console).unwrap_or_default();
    (details["root"], details["q"]) = (root(service).into(), fields.get("q").cloned().unwrap_or_else(|| "".into()));
    // With no referrer at all, a browser would give the console's own forms the origin `null`.
    page::reply(status, console_page(view, &details, request.page_language(None)))
        .with("referrer-policy", "same-origin")
}

/// A caller who is not signed in gets the sign-in form, whichever page they asked for.
pub(super) fn error_reply(problem: &Problem, request: &Incoming, service: Option<&Url>) -> Reply {
    let (ErrorCode { status, .. }, message) = problem.describe();
    match problem {
        Problem::Unauthorized => {
            render(if request.method == Method::POST { status } else { 200 }, "sign_in", json!({}), request, service)
        }
        _ => render(status, "problem", json!({"message": message, "wait": problem.retry_after()}), request, service),
    }
}
