//! The Twilio Verify format's errors.

use std::time::Duration;

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Refusal;
use crate::http::reply::whole_seconds;
use crate::http::{Incoming, Problem, Reply};

/// It has no `type` and no `title`, with which Twilio's Python SDK would raise another exception.
#[derive(Serialize, JsonSchema)]
pub(crate) struct TwilioError {
    code: u32,
    message: String,
    more_info: String,
    status: u16,
}

pub fn error(status: u16, code: u32, message: &str) -> Reply {
    let more_info = format!("https://www.twilio.com/docs/errors/{code}");
    Reply::json(status, &TwilioError { code, message: message.to_owned(), more_info, status })
}

pub fn too_many_checks(wait: Duration) -> Reply {
    error(429, 60202, "Max check attempts reached").with("retry-after", whole_seconds(wait).to_string())
}

pub fn too_many_sends(wait: Duration) -> Reply {
    error(429, 60203, "Max send attempts reached").with("retry-after", whole_seconds(wait).to_string())
}

pub fn needs_opt_in() -> Reply {
    error(403, 60204, "Service does not support this feature: the app needs twilio_custom_codes = true")
}

pub(super) fn word(problem: &Problem, request: &Incoming) -> Reply {
    let (status, _, message) = problem.describe();
    match problem {
        Problem::Unauthorized => {
            error(status, 20003, "Authenticate").with("www-authenticate", "Basic realm=\"mailproof\"")
        }
        // Programs match on these words.
        Problem::NotFound => error(status, 20404, &format!("The requested resource {} was not found", request.path)),
        Problem::MethodNotAllowed(_) => error(status, 20004, &message),
        Problem::Refused(Refusal::Limit { .. }) => error(status, 20429, "Too many requests"),
        Problem::Refused(Refusal::Suppressed) => error(status, 60200, &format!("Invalid parameter: To: {message}")),
        Problem::Failed(_) => error(status, 20500, &message),
        _ => error(status, 60200, &format!("Invalid parameter: {message}")),
    }
}
