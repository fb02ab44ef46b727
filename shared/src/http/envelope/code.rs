//! The code API's envelope.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::error::Refusal;
use crate::http::{FieldError, Problem, Reply};
use crate::keys::Rejected;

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

pub fn error(status: u16, group: &'static str, code: u16, message: &str) -> Reply {
    Reply::json(status, &CodeError { group, code, message: message.to_owned(), validation_detail: None })
}

pub fn address_taken() -> Reply {
    error(409, "user", 1, "The email address is already in use.")
}

pub fn bad_invitation() -> Reply {
    error(400, "invitation", 3, "Invalid invitation key.")
}

pub fn no_organization() -> Reply {
    error(404, "organization", 2, "Organization does not exist.")
}

pub fn bad_sign_up_token(rejected: Rejected) -> Reply {
    match rejected {
        Rejected::Invalid => error(401, "user", 406, "Invalid email verification token."),
        Rejected::Expired => error(401, "user", 407, "Expired email verification token."),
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
    let reply = word_with(&problem, Some(fields.iter().map(Into::into).collect()));
    problem.retry_after().into_iter().fold(reply, |reply, seconds| reply.with("retry-after", seconds.to_string()))
}

pub(super) fn word(problem: &Problem) -> Reply {
    word_with(problem, None)
}

fn word_with(problem: &Problem, validation_detail: Option<Vec<ValidationDetail>>) -> Reply {
    let (status, _, message) = problem.describe();
    let (group, code) = match problem {
        Problem::Fields(errors) => {
            let validation_detail = Some(errors.iter().map(Into::into).collect());
            let message = "Invalid field in the request body.".to_owned();
            return Reply::json(status, &CodeError { group: "request", code: 0, message, validation_detail });
        }
        Problem::Unreadable(_) => ("request", 0),
        Problem::NoBody => ("request", 1),
        Problem::ChallengeFailed => ("request", 2),
        Problem::NotFound | Problem::MethodNotAllowed(_) | Problem::TooLarge(_) => ("request", status),
        Problem::Unauthorized => ("auth", 1),
        Problem::Forbidden(_) => ("auth", 2),
        Problem::Refused(Refusal::Limit { .. } | Refusal::StartAgain { .. }) => ("user", 400),
        Problem::Refused(Refusal::Suppressed) => ("user", 410),
        Problem::Failed(_) => ("server", 500),
    };
    Reply::json(status, &CodeError { group, code, message, validation_detail })
}
