use mailproof_shared::http::envelope::form::{self, FormError, OrError};
use mailproof_shared::http::{Answer, Call, Dialect, Method, Reply, Route, Text};
use mailproof_shared::operations::accounts::redeem_link::{Outcome, Redeemed, redeem};
use mailproof_shared::transaction::find_link;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    const PATH: &str = "/access/useVerificationCode";
    vec![
        Dialect::Form
            .route(Method::POST, PATH, "Verify an address with its link's code", use_verification_code)
            .form::<VerificationCode>()
            .gives::<OrError<Used>>(200),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct VerificationCode {
    verification_code: Text,
}

#[derive(Serialize, JsonSchema)]
struct Used {
    #[schemars(extend("const" = "ok"))]
    stat: &'static str,
    uuid: String,
    /// As in the link API.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    password_reset_required: bool,
}

async fn use_verification_code(call: Call) -> Answer {
    let form: VerificationCode = call.form()?;
    if form.verification_code.is_missing() {
        return Ok(FormError::missing(&call.request, &["verification_code"]).reply());
    }
    let redeemed = match find_link(&call.engine, form.verification_code.as_str()).await? {
        Some(link) => redeem(&call.engine, &call.caller, &link, None).await?,
        None => None,
    };
    let Redeemed { outcome, needs_reset: password_reset_required } = redeemed.unwrap_or(Outcome::Invalid.into());
    let (code, description) = match outcome {
        Outcome::Verified(id) => {
            return Ok(Reply::json(200, &Used { stat: "ok", uuid: id.to_string(), password_reset_required }));
        }
        Outcome::AlreadyVerified(_) | Outcome::Invalid => (form::INVALID_ARGUMENT, "verification code not recognized"),
        Outcome::AddressTaken => (form::INVALID_ARGUMENT, "another account has this email address now"),
        Outcome::Expired => (form::VERIFICATION_CODE_EXPIRED, "verification code expired"),
    };
    Ok(FormError::of(&call.request, code, description).reply())
}
