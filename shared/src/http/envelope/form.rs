//! The form API's envelope. Its errors are HTTP 200, with the code in the body; only a request that
//! never reaches a route, or that we fail on, has another status.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Refusal;
use crate::http::{Incoming, Problem, Reply};
use crate::render::Message;

#[derive(Serialize, JsonSchema)]
pub struct FormError {
    #[schemars(extend("const" = "error"))]
    stat: &'static str,
    code: u16,
    error: &'static str,
    error_description: String,
    request_id: String,
    /// For people, in the request's locale.
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
    /// Messages for people, by form.
    #[serde(skip_serializing_if = "Option::is_none")]
    invalid_fields: Option<BTreeMap<String, Vec<String>>>,
    /// What exactly is wrong with the address, in English.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

/// Describes a reply that is either `T` or an error.
#[derive(JsonSchema)]
#[serde(untagged)]
#[schemars(rename = "{T}")]
pub enum OrError<T> {
    Ok(T),
    Error(FormError),
}

impl FormError {
    pub fn new(request: &Incoming, code: u16, error: &'static str, description: impl Into<String>) -> Self {
        let (request_id, error_description) = (request.id.clone(), description.into());
        Self {
            stat: "error",
            code,
            error,
            error_description,
            request_id,
            message: None,
            invalid_fields: None,
            reason: None,
        }
    }

    pub fn missing(request: &Incoming, names: &[&str]) -> Self {
        Self::new(request, 100, "missing_argument", format!("missing arguments: {}", names.join(", ")))
    }

    pub fn invalid_input(request: &Incoming, form: &str, message: Message) -> Self {
        let invalid_fields = Some([(form.to_owned(), vec![message.text(request.page_language(None))])].into());
        Self { invalid_fields, ..Self::new(request, 210, "invalid_credentials", "some inputs are invalid") }
    }

    pub fn saying(self, request: &Incoming, message: Message) -> Self {
        Self { message: Some(message.text(request.page_language(None))), ..self }
    }

    pub fn because(self, reason: String) -> Self {
        Self { reason: Some(reason), ..self }
    }

    pub fn reply(&self) -> Reply {
        Reply::json(200, self)
    }
}

pub(super) fn word(problem: &Problem, request: &Incoming) -> Reply {
    let (status, code, message) = problem.describe();
    match problem {
        Problem::Refused(Refusal::Limit { .. }) => {
            FormError::new(request, 510, "api_limit_error", "rate limit exceeded")
                .saying(request, Message::TooManyRequests)
                .reply()
        }
        Problem::ChallengeFailed => FormError::new(request, 200, "invalid_argument", message).reply(),
        Problem::Unreadable(_) => Reply::json(status, &FormError::new(request, 200, "invalid_argument", message)),
        Problem::Failed(_) => Reply::json(status, &FormError::new(request, 500, "unexpected_error", message)),
        _ => Reply::json(status, &FormError::new(request, status, code, message)),
    }
}
