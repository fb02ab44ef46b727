//! The onboarding API's envelope.

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Refusal;
use crate::http::{Problem, Reply};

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

/// The usual form, whose message is the status and the code.
pub fn error(status: u16, code: &'static str) -> Reply {
    explained(status, code, &format!("{status}:{code}"))
}

pub fn explained(status: u16, code: &'static str, message: &str) -> Reply {
    Reply::json(status, &OnboardingError { code, message: message.to_owned(), detail: None })
}

pub(super) fn word(problem: &Problem) -> Reply {
    let (status, code, message) = problem.describe();
    match problem {
        Problem::Fields(errors) => {
            let missing: Vec<&str> =
                errors.iter().filter(|e| e.invalid.rule == "required").map(|e| e.field.as_str()).collect();
            match missing[..] {
                [] => explained(409, "InvalidArgument", &message),
                _ => explained(409, "MissingParameter", &format!("missing_{}", missing.join("_and_"))),
            }
        }
        Problem::NoBody => explained(409, "MissingParameter", "missing_body"),
        Problem::Refused(Refusal::Limit { .. }) => error(status, "too_many_attempts"),
        Problem::Refused(Refusal::StartAgain { .. }) => {
            let code = "too_many_attempts";
            Reply::json(status, &OnboardingError { code, message: format!("{status}:{code}"), detail: Some(message) })
        }
        Problem::Unauthorized => error(status, code),
        _ => explained(status, code, &message),
    }
}
