//! The Twilio Verify format's errors.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Refusal;
use crate::http::codes::{ErrorCode, error_codes};
use crate::http::{Incoming, Problem, Reply};
pub use crate::released::twilio_envelope::*;

error_codes! {
    ALL_CODES: u32;
    BAD_CREDENTIALS = 401, 20003;
    METHOD_NOT_ALLOWED = 405, 20004;
    NOT_FOUND = 404, 20404;
    RATE_LIMITED = 429, 20429;
    INTERNAL_ERROR = 500, 20500;
    INVALID_PARAMETER = 400, 60200;
    TOO_MANY_CHECKS = 429, 60202;
    TOO_MANY_SENDS = 429, 60203;
    FEATURE_NOT_ENABLED = 403, 60204;
    NO_VERIFICATION_NAMED = 400, 60221;
    CHANNEL_DISABLED = 400, 60223;
}

/// It has no `type` and no `title`, with which Twilio's Python SDK would raise another exception.
#[derive(Serialize, JsonSchema)]
pub(crate) struct TwilioError {
    code: u32,
    message: String,
    more_info: String,
    status: u16,
}

#[doc(hidden)]
pub fn reply(ErrorCode { status, code }: ErrorCode<u32>, message: &str) -> Reply {
    let more_info = format!("https://www.twilio.com/docs/errors/{code}");
    Reply::json(status, &TwilioError { code, message: message.to_owned(), more_info, status })
}

pub fn too_many_checks(wait: Duration) -> Reply {
    reply(TOO_MANY_CHECKS, "Max check attempts reached").with_retry_after(wait)
}

pub fn too_many_sends(wait: Duration) -> Reply {
    reply(TOO_MANY_SENDS, "Max send attempts reached").with_retry_after(wait)
}

pub fn needs_opt_in() -> Reply {
    reply(FEATURE_NOT_ENABLED, "Service does not support this feature: the app needs twilio_custom_codes = true")
}

pub(super) fn error_reply(problem: &Problem, request: &Incoming) -> Reply {
    let (ErrorCode { status, .. }, message) = problem.describe();
    match problem {
        Problem::Unauthorized => {
            reply(BAD_CREDENTIALS, "Authenticate").with("www-authenticate", "Basic realm=\"mailproof\"")
        }
        // Programs match on these words.
        Problem::NotFound => reply(NOT_FOUND, &format!("The requested resource {} was not found", request.path)),
        Problem::MethodNotAllowed(_) => reply(METHOD_NOT_ALLOWED, &message),
        Problem::Refused(Refusal::Limit { .. }) => reply(RATE_LIMITED, "Too many requests"),
        Problem::Refused(Refusal::Suppressed) => reply(INVALID_PARAMETER, &format!("Invalid parameter: To: {message}")),
        Problem::Failed(_) => reply(INTERNAL_ERROR, &message),
        _ => reply(ErrorCode { status, ..INVALID_PARAMETER }, &format!("Invalid parameter: {message}")),
    }
}
