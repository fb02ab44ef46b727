//! OAuth 2's errors, as defined in RFC 6749, section 5.2.

use schemars::JsonSchema;
use serde::Serialize;

use crate::http::codes::{self, ErrorCode};
use crate::http::{Problem, Reply};
pub use crate::released::oauth_envelope::*;

#[derive(Serialize, JsonSchema)]
pub(crate) struct OAuthError {
    error: &'static str,
    error_description: String,
}

#[doc(hidden)]
pub fn reply(ErrorCode { status, code: error }: ErrorCode, description: &str) -> Reply {
    // The RFC allows only printable ASCII here, without quotes and backslashes.
    let error_description = description.replace(|c| !matches!(c, ' '..='~') || matches!(c, '"' | '\\'), "'");
    Reply::json(status, &OAuthError { error, error_description })
}

pub(super) fn error_reply(problem: &Problem) -> Reply {
    let (ErrorCode { status, .. }, message) = problem.describe();
    let code = if status >= 500 { codes::SERVER_ERROR } else { codes::INVALID_REQUEST };
    reply(ErrorCode { status, ..code }, &message)
}
