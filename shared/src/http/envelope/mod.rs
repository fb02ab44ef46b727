//! Each API's shape for an error.

pub mod admin;
pub mod code;
pub(super) mod console;
pub mod form;
pub mod link;
pub mod oauth;
pub mod onboarding;
pub(super) mod page;
pub mod twilio;
pub mod verification;

use schemars::JsonSchema;

use super::{Content, Incoming, Problem, Reply};
use crate::engine::apps::Apps;
pub use crate::released::envelope::*;
use crate::transaction::SendingLimit;

impl Dialect {
    /// What its errors look like.
    pub fn error_content(self) -> Content {
        match self {
            Self::Link => Content::Json(link::LinkError::json_schema),
            Self::Code => Content::Json(code::CodeError::json_schema),
            Self::Onboarding => Content::Json(onboarding::OnboardingError::json_schema),
            Self::Form => Content::Json(form::FormError::json_schema),
            Self::Admin => Content::Json(admin::AdminError::json_schema),
            Self::Verification => Content::Json(verification::ProblemDetails::json_schema),
            Self::Twilio => Content::Json(twilio::TwilioError::json_schema),
            Self::OAuth => Content::Json(oauth::OAuthError::json_schema),
            Self::Page | Self::Console => Content::Html,
        }
    }
}

pub(super) fn error_reply(
    dialect: Dialect,
    problem: &Problem,
    sending_limit: Option<SendingLimit>,
    request: &Incoming,
    apps: &Apps,
    service: Option<&url::Url>,
) -> Reply {
    let reply = match dialect {
        Dialect::Link => link::error_reply(problem, request),
        Dialect::Code => code::error_reply(problem),
        Dialect::Onboarding => onboarding::error_reply(problem),
        Dialect::Form => form::error_reply(problem, request),
        Dialect::Admin => admin::error_reply(problem),
        Dialect::Verification => verification::error_reply(problem, sending_limit),
        Dialect::Twilio => twilio::error_reply(problem, request),
        Dialect::OAuth => oauth::error_reply(problem),
        Dialect::Page => page::error_reply(problem, request, apps),
        Dialect::Console => console::error_reply(problem, request, service),
    };
    match (problem, problem.retry_after()) {
        (_, Some(seconds)) => reply.with("retry-after", seconds.to_string()),
        (Problem::MethodNotAllowed(allowed), _) => reply.with("allow", allowed),
        _ => reply,
    }
}
