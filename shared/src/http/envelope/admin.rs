//! The admin API's envelope.

use schemars::JsonSchema;
use serde::Serialize;

use crate::http::codes::ErrorCode;
use crate::http::{Problem, Reply};
pub use crate::released::admin_envelope::*;

#[derive(Serialize, JsonSchema)]
pub struct AdminError {
    error: AdminErrorDetail,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct AdminErrorDetail {
    status_code: u16,
    /// Stable across releases, unlike the message.
    code: &'static str,
    message: String,
}

#[doc(hidden)]
pub fn reply(ErrorCode { status, code }: ErrorCode, message: &str) -> Reply {
    let error = AdminErrorDetail { status_code: status, code, message: message.to_owned() };
    Reply::json(status, &AdminError { error })
}

pub(super) fn error_reply(problem: &Problem) -> Reply {
    let (code, message) = problem.describe();
    reply(code, &message)
}
