//! The code API's envelope.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::error::Refusal;
use crate::http::codes::{ErrorCode, error_codes};
use crate::http::{FieldError, Problem, Reply};
use crate::keys::Rejected;
pub use crate::released::code_envelope::*;

error_codes! {
    ALL_CODES: (&str, u16);
    BAD_TOKEN = 400, ("auth", 1);
    BAD_ACCESS_TOKEN = 401, ("auth", 1);
    FORBIDDEN = 403, ("auth", 2);
    WRONG_PASSWORD = 403, ("auth", 3);
    BAD_INVITATION = 400, ("invitation", 3);
    INVITATION_READ_FAILED = 500, ("invitation", 201);
    NO_ORGANIZATION = 404, ("organization", 2);
    IN_OTHER_ORGANIZATION = 409, ("organization", 3);
    ORGANIZATION_WRITE_FAILED = 500, ("organization", 1000);
    ORGANIZATION_READ_FAILED = 500, ("organization", 1201);
    INVALID_BODY = 400, ("request", 0);
    NO_BODY = 400, ("request", 1);
    TURNSTILE_FAILED = 400, ("request", 2);
    INTERNAL_ERROR = 500, ("server", 500);
    SIGN_IN_WRITE_FAILED = 500, ("session", 201);
    NO_SIGN_IN = 404, ("session", 404);
    ADDRESS_TAKEN = 409, ("user", 1);
    RATE_LIMITED = 429, ("user", 400);
    SIGN_UP_READ_FAILED = 500, ("user", 401);
    SIGN_UP_WRITE_FAILED = 500, ("user", 403);
    BAD_SIGN_UP_TOKEN = 401, ("user", 406);
    EXPIRED_SIGN_UP_TOKEN = 401, ("user", 407);
    WRONG_CODE = 400, ("user", 408);
    EXPIRED_CODE = 400, ("user", 409);
    SUPPRESSED = 400, ("user", 410);
    ACCOUNT_WRITE_FAILED = 500, ("user", 1000);
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct CodeError {
    group: &'static str,
    code: u16,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    validation_detail: Option<Vec<ValidationDetail>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct ValidationDetail {
    field: String,
    /// The rule that was broken.
    expression: &'static str,
    /// The bound of a rule about length.
    #[serde(skip_serializing_if = "Option::is_none")]
    argument: Option<String>,
    /// Left out for a secret.
    #[serde(skip_serializing_if = "Option::is_none")]
    original_value: Option<Value>,
    reason: String,
}

impl From<&FieldError> for ValidationDetail {
    fn from(error: &FieldError) -> Self {
        let FieldError { field, invalid, original } = error;
        Self {
            field: field.clone(),
            expression: invalid.rule,
            argument: invalid.argument.map(|bound| bound.to_string()),
            original_value: original.clone(),
            reason: invalid.reason.clone(),
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct SignUpToken {
    /// Goes in `Authorization` with the code, or with a request for another.
    pub email_verification_token: String,
}

#[doc(hidden)]
pub fn reply(ErrorCode { status, code: (group, code) }: ErrorCode<(&'static str, u16)>, message: &str) -> Reply {
    Reply::json(status, &CodeError { group, code, message: message.to_owned(), validation_detail: None })
}

pub fn address_taken() -> Reply {
    reply(ADDRESS_TAKEN, "The email address is already in use.")
}

pub fn bad_invitation() -> Reply {
    reply(BAD_INVITATION, "Invalid invitation key.")
}

pub fn no_organization() -> Reply {
    reply(NO_ORGANIZATION, "Organization does not exist.")
}

pub fn bad_sign_up_token(rejected: Rejected) -> Reply {
    match rejected {
        Rejected::Invalid => reply(BAD_SIGN_UP_TOKEN, "Invalid email verification token."),
        Rejected::Expired => reply(EXPIRED_SIGN_UP_TOKEN, "Expired email verification token."),
    }
}

/// The reply to starting a sign-up, and to resending its code.
pub fn code_sent(outcome: crate::operations::accounts::sign_up::Outcome) -> Reply {
    use crate::operations::accounts::sign_up::Outcome;
    match outcome {
        Outcome::CodeSent(email_verification_token) => Reply::json(201, &SignUpToken { email_verification_token }),
        Outcome::AddressTaken => address_taken(),
        Outcome::BadInvitation => bad_invitation(),
        Outcome::BadToken(rejected) => bad_sign_up_token(rejected),
    }
}

/// The usual reply to `refusal`, with the fields that caused it.
pub fn refused_for(refusal: Refusal, fields: &[FieldError]) -> Reply {
    let problem = Problem::Refused(refusal);
    let reply = error_reply_with(&problem, Some(fields.iter().map(Into::into).collect()));
    problem.retry_after().into_iter().fold(reply, |reply, seconds| reply.with("retry-after", seconds.to_string()))
}

pub(super) fn error_reply(problem: &Problem) -> Reply {
    error_reply_with(problem, None)
}

fn error_reply_with(problem: &Problem, mut validation_detail: Option<Vec<ValidationDetail>>) -> Reply {
    let (ErrorCode { status, .. }, mut message) = problem.describe();
    let (group, code) = match problem {
        Problem::Fields(errors) => {
            validation_detail = Some(errors.iter().map(Into::into).collect());
            message = "Invalid field in the request body.".to_owned();
            INVALID_BODY.code
        }
        Problem::Unreadable(_) => INVALID_BODY.code,
        Problem::NoBody => NO_BODY.code,
        Problem::ChallengeFailed => TURNSTILE_FAILED.code,
        Problem::NotFound | Problem::MethodNotAllowed(_) | Problem::TooLarge(_) => ("request", status),
        Problem::Unauthorized => BAD_ACCESS_TOKEN.code,
        Problem::Forbidden(_) => FORBIDDEN.code,
        Problem::Refused(Refusal::Limit { .. } | Refusal::StartAgain { .. }) => RATE_LIMITED.code,
        Problem::Refused(Refusal::Suppressed) => SUPPRESSED.code,
        Problem::Failed(_) => INTERNAL_ERROR.code,
    };
    Reply::json(status, &CodeError { group, code, message, validation_detail })
}
