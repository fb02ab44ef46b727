//! The onboarding API's envelope.

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Refusal;
use crate::http::codes::{self, ErrorCode};
use crate::http::{Problem, Reply};
pub use crate::released::onboarding_envelope::*;

#[derive(Serialize, JsonSchema)]
pub struct OnboardingError {
    code: &'static str,
    message: String,
    /// The way on, where the message has a fixed form.
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "{T}")]
pub struct Data<T> {
    pub data: T,
}

/// An error with this API's usual message, `<status>:<code>`.
#[doc(hidden)]
pub fn reply(code: ErrorCode) -> Reply {
    reply_with_message(code, &format!("{}:{}", code.status, code.code))
}

#[doc(hidden)]
pub fn reply_with_message(ErrorCode { status, code }: ErrorCode, message: &str) -> Reply {
    Reply::json(status, &OnboardingError { code, message: message.to_owned(), detail: None })
}

pub(super) fn error_reply(problem: &Problem) -> Reply {
    let (code, message) = problem.describe();
    match problem {
        Problem::Fields(errors) => {
            let missing: Vec<&str> =
                errors.iter().filter(|e| e.invalid.rule == "required").map(|e| e.field.as_str()).collect();
            match missing[..] {
                [] => reply_with_message(codes::INVALID_ARGUMENT, &message),
                _ => reply_with_message(codes::MISSING_PARAMETER, &format!("missing_{}", missing.join("_and_"))),
            }
        }
        Problem::NoBody => reply_with_message(codes::MISSING_PARAMETER, "missing_body"),
        Problem::Refused(Refusal::Limit { .. }) => reply(codes::TOO_MANY_ATTEMPTS),
        Problem::Refused(Refusal::StartAgain { .. }) => {
            let ErrorCode { status, code } = codes::TOO_MANY_ATTEMPTS;
            Reply::json(status, &OnboardingError { code, message: format!("{status}:{code}"), detail: Some(message) })
        }
        Problem::Unauthorized => reply(code),
        _ => reply_with_message(code, &message),
    }
}
