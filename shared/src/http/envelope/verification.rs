//! The verification API's errors, which follow RFC 9457.

use std::collections::BTreeMap;

use lambda_http::http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

use crate::error::{Limit, Refusal};
use crate::http::codes::{self, ErrorCode};
use crate::http::{Problem, Reply};
use crate::records::Status;
pub use crate::released::verification_envelope::*;
use crate::transaction::SendingLimit;

#[derive(Default, Serialize, JsonSchema)]
pub(crate) struct ProblemDetails {
    /// Always `about:blank`.
    r#type: &'static str,
    title: &'static str,
    status: u16,
    detail: String,
    /// Stable across releases, unlike the detail.
    code: &'static str,
    /// By field.
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<BTreeMap<String, String>>,
    /// With `wrong_code`.
    #[serde(skip_serializing_if = "Option::is_none")]
    attempts_left: Option<u32>,
    /// With `not_pending`.
    #[serde(skip_serializing_if = "Option::is_none")]
    verification_status: Option<Status>,
    /// With `rate_limited`: `requests_per_ip`, `mails_per_address`, `wrong_codes`, `daily_cap`, `send_rate`, `brake`,
    /// or `expiry` if the verification would expire before the wait is over.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<&'static str>,
}

impl ProblemDetails {
    fn new(ErrorCode { status, code }: ErrorCode, detail: &str) -> Self {
        let title = StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason()).unwrap_or_default();
        Self { r#type: "about:blank", title, status, detail: detail.to_owned(), code, ..Self::default() }
    }

    fn reply(&self) -> Reply {
        Reply::json(self.status, self).with("content-type", "application/problem+json")
    }
}

#[doc(hidden)]
pub fn reply(code: ErrorCode, detail: &str) -> Reply {
    ProblemDetails::new(code, detail).reply()
}

pub fn not_found() -> Reply {
    reply(codes::NOT_FOUND, "This app has no such verification")
}

pub fn not_pending(status: Status) -> Reply {
    let problem = ProblemDetails::new(codes::NOT_PENDING, "The verification is not pending");
    ProblemDetails { verification_status: Some(status), ..problem }.reply()
}

pub fn wrong_code(attempts_left: u32) -> Reply {
    let problem = ProblemDetails::new(codes::WRONG_CODE, "The code is not right");
    ProblemDetails { attempts_left: Some(attempts_left), ..problem }.reply()
}

pub(super) fn error_reply(problem: &Problem, sending_limit: Option<SendingLimit>) -> Reply {
    let (code, detail) = problem.describe();
    let details = ProblemDetails::new(code, &detail);
    match problem {
        Problem::Fields(errors) => {
            let by_field = errors.iter().map(|error| (error.field.clone(), error.invalid.reason.clone()));
            ProblemDetails { errors: Some(by_field.collect()), ..details }.reply()
        }
        Problem::Refused(refusal) => ProblemDetails { limit: limit_name(*refusal, sending_limit), ..details }.reply(),
        Problem::NoBody => reply(codes::MALFORMED_BODY, &detail),
        Problem::Unauthorized => reply(code, "Send a key of this stack, from `mailproof key add`, as a bearer token")
            .with("www-authenticate", "Bearer"),
        _ => details.reply(),
    }
}

fn limit_name(refusal: Refusal, sending_limit: Option<SendingLimit>) -> Option<&'static str> {
    Some(match refusal {
        Refusal::Suppressed => return None,
        Refusal::StartAgain { .. } => "expiry",
        Refusal::Limit { limit: Limit::RequestsPerIp, .. } => "requests_per_ip",
        Refusal::Limit { limit: Limit::DailyCap, .. } => match sending_limit {
            Some(SendingLimit::Backlog) => "send_rate",
            Some(SendingLimit::Brake) => "brake",
            None => "daily_cap",
        },
        Refusal::Limit { limit: Limit::WrongCodes | Limit::UnderWay, .. } => "wrong_codes",
        Refusal::Limit { .. } => "mails_per_address",
    })
}
