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

pub(super) fn word(
    dialect: Dialect,
    problem: &Problem,
    request: &Incoming,
    apps: &Apps,
    service: Option<&url::Url>,
) -> Reply {
    let reply = match dialect {
        Dialect::Link => link::word(problem, request),
        Dialect::Code => code::word(problem),
        Dialect::Onboarding => onboarding::word(problem),
        Dialect::Form => form::word(problem, request),
        Dialect::Admin => admin::word(problem),
        Dialect::Verification => verification::word(problem),
        Dialect::Twilio => twilio::word(problem, request),
        Dialect::OAuth => oauth::word(problem),
        Dialect::Page => page::word(problem, request, apps),
        Dialect::Console => console::word(problem, request, service),
    };
    match (problem, problem.retry_after()) {
        (_, Some(seconds)) => reply.with("retry-after", seconds.to_string()),
        (Problem::MethodNotAllowed(allowed), _) => reply.with("allow", allowed),
        _ => reply,
    }
}
