//! OAuth 2's errors, as RFC 6749 has them in section 5.2.

use schemars::JsonSchema;
use serde::Serialize;

use crate::http::{Problem, Reply};

#[derive(Serialize, JsonSchema)]
pub(crate) struct OAuthError {
    error: &'static str,
    error_description: String,
}

pub fn error(status: u16, error: &'static str, description: &str) -> Reply {
    // The RFC allows no quotes, backslashes or other than printable ASCII here.
    let error_description = description.replace(|c| !matches!(c, ' '..='~') || matches!(c, '"' | '\\'), "'");
    Reply::json(status, &OAuthError { error, error_description })
}

pub(super) fn word(problem: &Problem) -> Reply {
    let (status, _, message) = problem.describe();
    error(status, if status >= 500 { "server_error" } else { "invalid_request" }, &message)
}
