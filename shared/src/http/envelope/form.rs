//! The form API's envelope. Its errors are HTTP 200, with the code in the body; only a request that
//! never reaches a route, or that we fail on, has another status.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Refusal;
use crate::http::codes::{ErrorCode, error_codes};
use crate::http::{Incoming, Problem, Reply};
use crate::render::Message;

error_codes! {
    ALL_CODES: (u16, &str);
    MISSING_ARGUMENT = 200, (100, "missing_argument");
    INVALID_ARGUMENT = 200, (200, "invalid_argument");
    INVALID_CREDENTIALS = 200, (210, "invalid_credentials");
    INVALID_CLIENT = 200, (402, "invalid_client");
    PERMISSION_ERROR = 200, (403, "permission_error");
    VERIFICATION_CODE_EXPIRED = 200, (416, "verification_code_expired");
    UNEXPECTED_ERROR = 200, (500, "unexpected_error");
    API_LIMIT_ERROR = 200, (510, "api_limit_error");
    TRIGGERED_ERROR = 200, (540, "triggered_error");
}

#[derive(Default, Serialize, JsonSchema)]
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
    #[doc(hidden)]
    pub fn of(request: &Incoming, code: ErrorCode<(u16, &'static str)>, description: impl Into<String>) -> Self {
        let ((code, error), request_id, error_description) = (code.code, request.id.clone(), description.into());
        Self { stat: "error", code, error, error_description, request_id, ..Self::default() }
    }

    pub fn missing(request: &Incoming, names: &[&str]) -> Self {
        Self::of(request, MISSING_ARGUMENT, format!("missing arguments: {}", names.join(", ")))
    }

    pub fn invalid_input(request: &Incoming, form: &str, message: Message) -> Self {
        let invalid_fields = Some([(form.to_owned(), vec![message.text(request.page_language(None))])].into());
        Self { invalid_fields, ..Self::of(request, INVALID_CREDENTIALS, "some inputs are invalid") }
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

pub(super) fn error_reply(problem: &Problem, request: &Incoming) -> Reply {
    let (ErrorCode { status, code }, message) = problem.describe();
    match problem {
        Problem::Refused(Refusal::Limit { .. }) => FormError::of(request, API_LIMIT_ERROR, "rate limit exceeded")
            .saying(request, Message::TooManyRequests)
            .reply(),
        Problem::ChallengeFailed => FormError::of(request, INVALID_ARGUMENT, message).reply(),
        Problem::Unreadable(_) => Reply::json(status, &FormError::of(request, INVALID_ARGUMENT, message)),
        Problem::Failed(_) => Reply::json(status, &FormError::of(request, UNEXPECTED_ERROR, message)),
        _ => Reply::json(status, &FormError::of(request, ErrorCode { status, code: (status, code) }, message)),
    }
}
