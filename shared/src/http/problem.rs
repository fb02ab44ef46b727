//! The refusals that any route can give. [`super::envelope`] words them for each API.

use serde_json::Value;

use super::reply::whole_seconds;
use crate::Error;
use crate::error::Refusal;
use crate::transaction::{Caller, Right};
use crate::values::Invalid;

pub struct FieldError {
    pub field: String,
    pub invalid: Invalid,
    /// What was sent, unless the field holds a secret.
    pub original: Option<Value>,
}

pub enum Problem {
    NotFound,
    /// With the methods that the path does take.
    MethodNotAllowed(String),
    /// With the limit in bytes.
    TooLarge(usize),
    NoBody,
    /// The body is not what its route reads, for the reason given.
    Unreadable(String),
    Fields(Vec<FieldError>),
    Unauthorized,
    /// For the reason given.
    Forbidden(&'static str),
    ChallengeFailed,
    Refused(Refusal),
    /// Our fault. It is logged, and the reply says nothing about it.
    Failed(Error),
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Refused(refusal) => Self::Refused(refusal),
            error => Self::Failed(error),
        }
    }
}

impl Problem {
    /// The HTTP status, a stable code and a message, for an API whose own description has no other.
    pub(super) fn describe(&self) -> (u16, &'static str, String) {
        match self {
            Self::NotFound => (404, "not_found", "No such route".to_owned()),
            Self::MethodNotAllowed(allowed) => {
                (405, "method_not_allowed", format!("Method not allowed; use {allowed}"))
            }
            Self::TooLarge(limit) => (413, "body_too_large", format!("The request body is larger than {limit} bytes")),
            Self::NoBody => (400, "body_required", "The request body is required.".to_owned()),
            Self::Unreadable(reason) => (400, "malformed_body", reason.clone()),
            Self::Fields(errors) => {
                let each: Vec<_> = errors.iter().map(|error| format!("{}: {}", error.field, error.invalid)).collect();
                (400, "validation_failed", each.join("; "))
            }
            Self::Unauthorized => (401, "unauthorized", "Authorization required.".to_owned()),
            Self::Forbidden(reason) => (403, "forbidden", (*reason).to_owned()),
            Self::ChallengeFailed => {
                (400, "turnstile_failed", "turnstile_token is missing, used or not valid".to_owned())
            }
            Self::Refused(Refusal::Suppressed) => (
                400,
                "email_suppressed",
                "Mail to this address bounced or was reported as spam, so no more is sent to it".to_owned(),
            ),
            Self::Refused(Refusal::Limit { .. }) => (429, "rate_limited", "Rate limit exceeded".to_owned()),
            Self::Refused(Refusal::StartAgain { after }) => {
                let when = if after.is_zero() {
                    String::new()
                } else {
                    format!(" in {} minutes", after.as_secs().div_ceil(60))
                };
                (
                    429,
                    "rate_limited",
                    format!("Too many attempts, and waiting will not help this one. Start again{when}."),
                )
            }
            Self::Failed(_) => (500, "internal_error", "Internal server error.".to_owned()),
        }
    }

    pub(super) fn retry_after(&self) -> Option<u64> {
        match self {
            Self::Refused(Refusal::Limit { retry_after, .. }) => Some(whole_seconds(*retry_after)),
            _ => None,
        }
    }
}

pub fn require(caller: &Caller, right: Right) -> Result<(), Problem> {
    caller.may(right).then_some(()).ok_or(Problem::Forbidden("This client's role does not allow that."))
}
