//! The link API's envelope.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use crate::error::Refusal;
use crate::http::codes::{self, ErrorCode};
use crate::http::{Incoming, Problem, Reply};
use crate::records::Account;
pub use crate::released::link_envelope::*;
use crate::values::{AccountId, Address, Name, Username};

#[derive(Serialize, JsonSchema)]
pub struct LinkError {
    #[schemars(extend("const" = "error"))]
    status: &'static str,
    /// Stable across releases, unlike the message.
    code: &'static str,
    message: String,
    /// By field.
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<BTreeMap<String, String>>,
    /// Seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    retry_after: Option<u64>,
}

#[derive(Serialize, JsonSchema)]
pub struct Success {
    #[schemars(extend("const" = "success"))]
    status: &'static str,
    message: &'static str,
}

impl Success {
    pub fn new(message: &'static str) -> Self {
        Self { status: "success", message }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct User {
    id: String,
    /// The same as `id`.
    user_uuid: String,
    username: Option<String>,
    display_name: Option<String>,
    email: Option<String>,
    email_verified: bool,
}

impl User {
    pub fn new(
        id: AccountId,
        username: Option<&Username>,
        name: Option<&Name>,
        email: Option<&Address>,
        verified: bool,
    ) -> Self {
        Self {
            id: id.to_string(),
            user_uuid: id.to_string(),
            username: username.map(|username| username.as_str().to_owned()),
            display_name: name.map(|name| name.as_str().to_owned()),
            email: email.map(|email| email.as_str().to_owned()),
            email_verified: verified,
        }
    }
}

impl From<&Account> for User {
    fn from(account: &Account) -> Self {
        Self::new(
            account.id,
            account.username.as_ref(),
            account.name.as_ref(),
            account.email.as_ref(),
            account.is_verified(),
        )
    }
}

#[doc(hidden)]
pub fn reply(ErrorCode { status, code }: ErrorCode, message: &str) -> Reply {
    let message = message.to_owned();
    Reply::json(status, &LinkError { status: "error", code, message, errors: None, retry_after: None })
}

pub fn address_taken() -> Reply {
    reply(codes::EMAIL_TAKEN, "Email already registered")
}

pub fn user_not_found() -> Reply {
    reply(codes::USER_NOT_FOUND, "User not found")
}

pub(super) fn error_reply(problem: &Problem, request: &Incoming) -> Reply {
    let (ErrorCode { status, code }, message) = problem.describe();
    let (message, errors) = match problem {
        Problem::Fields(errors) => {
            let by_field = errors.iter().map(|error| (error.field.clone(), error.invalid.reason.clone()));
            ("Validation failed".to_owned(), Some(by_field.collect()))
        }
        Problem::Refused(Refusal::Limit { .. }) if request.path.ends_with("/register") => {
            ("Registration rate limit exceeded".to_owned(), None)
        }
        _ => (message, None),
    };
    Reply::json(status, &LinkError { status: "error", code, message, errors, retry_after: problem.retry_after() })
}
