//! The errors that any route can give. [`super::envelope`] turns them into each API's own error reply.

use serde_json::Value;

use super::codes::{self, ErrorCode};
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
    /// The named code and the default message. An envelope may replace either with its API's own.
    pub(super) fn describe(&self) -> (ErrorCode, String) {
        match self {
            Self::NotFound => (codes::NOT_FOUND, "No such route".to_owned()),
            Self::MethodNotAllowed(allowed) => {
                (codes::METHOD_NOT_ALLOWED, format!("Method not allowed; use {allowed}"))
            }
            Self::TooLarge(limit) => (codes::BODY_TOO_LARGE, format!("The request body is larger than {limit} bytes")),
            Self::NoBody => (codes::BODY_REQUIRED, "The request body is required.".to_owned()),
            Self::Unreadable(reason) => (codes::MALFORMED_BODY, reason.clone()),
            Self::Fields(errors) => {
                let each: Vec<_> = errors.iter().map(|error| format!("{}: {}", error.field, error.invalid)).collect();
                (codes::VALIDATION_FAILED, each.join("; "))
            }
            Self::Unauthorized => (codes::UNAUTHORIZED, "Authorization required.".to_owned()),
            Self::Forbidden(reason) => (codes::FORBIDDEN, (*reason).to_owned()),
            Self::ChallengeFailed => (codes::TURNSTILE_FAILED, "turnstile_token is missing, used or not valid".into()),
            Self::Refused(Refusal::Suppressed) => {
                let message = "Mail to this address bounced or was reported as spam, so no more is sent to it";
                (codes::EMAIL_SUPPRESSED, message.to_owned())
            }
            Self::Refused(Refusal::Limit { .. }) => (codes::RATE_LIMITED, "Rate limit exceeded".to_owned()),
            Self::Refused(Refusal::StartAgain { after }) => {
                let minutes = after.as_secs().div_ceil(60);
                let when = if after.is_zero() { String::new() } else { format!(" in {minutes} minutes") };
                let message = format!("Too many attempts, and waiting will not help this one. Start again{when}.");
                (codes::RATE_LIMITED, message)
            }
            Self::Failed(_) => (codes::INTERNAL_ERROR, "Internal server error.".to_owned()),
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
