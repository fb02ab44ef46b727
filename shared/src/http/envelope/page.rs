//! Replies that are a hosted page, including the pages for errors.

use percent_encoding::{CONTROLS, utf8_percent_encode};

use crate::engine::apps::Apps;
use crate::error::Refusal;
use crate::http::{Dialect, Incoming, Problem, Reply};
use crate::render::{Page, PageProblem, RenderError, RenderedPage};
use crate::values::{Brand, Language};

pub fn render(status: u16, page: &Page, brand: &Brand, language: Language) -> Reply {
    reply(status, page.render(brand, language))
}

pub fn reply(status: u16, page: Result<RenderedPage, RenderError>) -> Reply {
    match page {
        Ok(rendered) => Reply::page(status, rendered),
        Err(error) => {
            tracing::error!(%error, "a page could not be rendered");
            Reply::empty(500)
        }
    }
}

pub(super) fn error_reply(problem: &Problem, request: &Incoming, apps: &Apps) -> Reply {
    let shown = match (problem, problem.retry_after()) {
        (_, Some(retry_after_seconds)) => PageProblem::TooManyRequests { retry_after_seconds },
        (Problem::Refused(Refusal::Suppressed), _) => PageProblem::Undeliverable,
        (Problem::NotFound, _) => PageProblem::NotFound,
        (Problem::Failed(_), _) => PageProblem::Unavailable,
        _ => PageProblem::BadRequest,
    };
    // Each form posts its app's id, so that the error page can have that app's branding.
    let fields = request.form_fields(Dialect::Page).unwrap_or_default();
    let app = apps.or_default(fields.get("app").and_then(|app| app.as_str()).unwrap_or_default());
    render(problem.describe().0.status, &Page::Problem(shown), &app.brand, request.page_language(None))
}

/// Some mail scanners add a final slash to a link. Serving the page at that path would break its relative links.
pub(in crate::http) fn final_slash_redirect(request: &Incoming) -> Option<Reply> {
    let page = request
        .path
        .strip_suffix('/')
        .filter(|path| matches!(Dialect::of(path), Some(Dialect::Page | Dialect::Console)))?;
    let location = format!("../{}?{}", page.rsplit('/').next()?, request.query);
    Some(Reply::empty(308).with("location", utf8_percent_encode(&location, CONTROLS).to_string()))
}
