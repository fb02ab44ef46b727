//! Error codes. Each is declared once, and the tables in docs/errors.md are generated from the declarations.
//!
//! The named codes here are shared by several APIs. An API with numbered codes declares them in its envelope.

#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct ErrorCode<Code = &'static str> {
    /// The reply's HTTP status.
    pub status: u16,
    pub code: Code,
}

/// Declares a constant for each line `NAME = status, code;`, and a list of them all.
macro_rules! error_codes {
    ($list:ident: $type:ty; $($name:ident = $status:literal, $code:expr;)*) => {
        $(#[doc(hidden)] pub const $name: ErrorCode<$type> = ErrorCode { status: $status, code: $code };)*
        #[doc(hidden)]
        pub const $list: &[ErrorCode<$type>] = &[$($name),*];
    };
}
pub(super) use error_codes;

error_codes! {
    NAMED_CODES: &str;
    ALREADY_USED = 409, "already_used";
    ALREADY_VERIFIED = 400, "already_verified";
    ALREADY_VERIFIED_CONFLICT = 409, "already_verified";
    APP_REGISTRATION_NOT_FOUND = 404, "app_registration_not_found";
    BODY_REQUIRED = 400, "body_required";
    BODY_TOO_LARGE = 413, "body_too_large";
    CODE_EXPIRED = 400, "code_expired";
    CODE_LOCKED = 409, "code_locked";
    EMAIL_NOT_VERIFIED = 403, "email_not_verified";
    EMAIL_REQUIRED = 403, "email_required";
    EMAIL_REQUIRED_CONFLICT = 409, "email_required";
    EMAIL_SUPPRESSED = 400, "email_suppressed";
    EMAIL_TAKEN = 409, "email_taken";
    EMAIL_VALIDATION_NOT_FOUND = 404, "email_validation_not_found";
    FORBIDDEN = 403, "forbidden";
    IDEMPOTENCY_MISMATCH = 422, "idempotency_mismatch";
    INTERNAL_ERROR = 500, "internal_error";
    INVALID_ARGUMENT = 409, "InvalidArgument";
    INVALID_CLIENT = 401, "invalid_client";
    INVALID_CODE = 401, "invalid_code";
    INVALID_CREDENTIALS = 401, "invalid_credentials";
    INVALID_REQUEST = 400, "invalid_request";
    INVALID_TICKET = 400, "invalid_ticket";
    INVALID_TOKEN = 401, "invalid_token";
    MALFORMED_BODY = 400, "malformed_body";
    METHOD_NOT_ALLOWED = 405, "method_not_allowed";
    MISSING_FIELDS = 400, "missing_fields";
    MISSING_PARAMETER = 409, "MissingParameter";
    NOT_FOUND = 404, "not_found";
    NOT_PENDING = 409, "not_pending";
    NOT_SUPPRESSED = 404, "not_suppressed";
    OTP_DOES_NOT_MATCH = 403, "otp_does_not_match";
    OTP_HAS_EXPIRED = 403, "otp_has_expired";
    PRECONDITION_FAILED = 409, "PreconditionFailed";
    PROJECT_NOT_FOUND = 404, "project_not_found";
    RATE_LIMITED = 429, "rate_limited";
    TURNSTILE_FAILED = 400, "turnstile_failed";
    UNAUTHORIZED = 401, "unauthorized";
    UNSUPPORTED_GRANT_TYPE = 400, "unsupported_grant_type";
    USERNAME_TAKEN = 409, "username_taken";
    USER_NOT_FOUND = 404, "user_not_found";
    VALIDATION_FAILED = 400, "validation_failed";
    WRONG_CODE = 400, "wrong_code";
}

// These have no row in the manual: two are one API's spelling of a code above, and two are the local stack's own.
error_codes! {
    UNLISTED_CODES: &str;
    TOO_MANY_ATTEMPTS = 429, "too_many_attempts";
    SERVER_ERROR = 500, "server_error";
    FOREIGN_HOST = 403, "foreign_host";
    FOREIGN_ORIGIN = 403, "foreign_origin";
}
