use mailproof_shared::Error;
use mailproof_shared::error::Access::{Read, Write};
use mailproof_shared::http::envelope::code;
use mailproof_shared::http::{Access, Answer, Call, Checks, Dialect, Digits, Loose, Method, Reply, Route};
use mailproof_shared::operations::accounts::check_code::{Outcome, authorize, check_code};
use mailproof_shared::records::Kind;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Code
            .route(Method::POST, "/api/v1/users/email-verification", "Complete a sign-up with its code", verify_code)
            .needs(Access::SignUpToken)
            .json::<OneTimeCode>()
            .gives::<Created>(201)
            .refuses(&[404, 409, 429]),
    ]
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct OneTimeCode {
    otp_code: Loose<Digits>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Created {
    id: String,
    /// Opens one sign-in, within five minutes.
    auth_token: String,
}

async fn verify_code(call: Call) -> Answer {
    let authorized = match authorize(&call.engine, call.bearer()).await? {
        Ok(authorized) => authorized,
        Err(rejected) => return Ok(code::bad_sign_up_token(rejected)),
    };
    let body: OneTimeCode = call.json()?;
    let otp = Checks::run(|checks| checks.code("otpCode", &body.otp_code))?;

    Ok(match check_code(&call.engine, &call.caller, authorized, &otp).await {
        Ok(Outcome::Created { account, auth_token }) => {
            Reply::json(201, &Created { id: account.to_string(), auth_token })
        }
        Ok(Outcome::WrongCode) => code::reply(code::WRONG_CODE, "Invalid otpCode."),
        Ok(Outcome::ExpiredCode) => code::reply(code::EXPIRED_CODE, "Expired otpCode."),
        Ok(Outcome::BadToken(rejected)) => code::bad_sign_up_token(rejected),
        Ok(Outcome::AddressTaken) => code::address_taken(),
        Ok(Outcome::OrganizationGone) => code::no_organization(),
        Ok(Outcome::BadInvitation) => code::bad_invitation(),
        Err(refused @ Error::Refused(_)) => return Err(refused.into()),
        Err(error) => failed_step(&error),
    })
}

/// This API has an error code for each step that can fail. The kind of record in the error identifies the step.
fn failed_step(error: &Error) -> Reply {
    tracing::error!(%error, "the request failed");
    let step = match error {
        Error::Table { access, record, .. } => Some((*access, *record)),
        _ => None,
    };
    let (code, message) = match step {
        Some((Read, Some(Kind::Link))) => (code::INVITATION_READ_FAILED, "Get invitation encountered error."),
        Some((Read, Some(Kind::Organization))) => {
            (code::ORGANIZATION_READ_FAILED, "Get organization encountered DB error.")
        }
        Some((Read, _)) => (code::SIGN_UP_READ_FAILED, "Get user email verification data encountered error."),
        Some((Write, Some(Kind::Counter | Kind::SignUp))) => {
            (code::SIGN_UP_WRITE_FAILED, "Save user email verification data encountered error.")
        }
        Some((Write, Some(Kind::Organization))) => {
            (code::ORGANIZATION_WRITE_FAILED, "Create organization encountered DB error.")
        }
        Some((Write, Some(Kind::SignIn))) => (code::SIGN_IN_WRITE_FAILED, "Failed to save auth token data."),
        _ => (code::ACCOUNT_WRITE_FAILED, "Create user encountered DB error."),
    };
    code::reply(code, message)
}
