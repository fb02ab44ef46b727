use mailproof_shared::http::envelope::link::{self, Success};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::accounts::redeem_link::{Outcome, redeem_for_any};
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    const PATH: &str = "/api/v1/auth/verify-email";
    vec![
        Dialect::Link
            .route(Method::POST, PATH, "Verify an address with the token from its link", verify_email)
            .json::<Verification>()
            .gives::<Verified>(200)
            .refuses(&[401, 404, 409])
            .depends_on_address(),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Verification {
    token: Text,
    #[schemars(example = &"john@example.com")]
    email: Text,
}

#[derive(Serialize, JsonSchema)]
struct Verified {
    #[serde(flatten)]
    success: Success,
    user_id: String,
    /// Present, and true, if people had registered the address with different passwords. None of them works now.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    password_reset_required: bool,
}

async fn verify_email(call: Call) -> Answer {
    let body: Verification = call.json()?;
    if body.token.is_missing() || body.email.is_missing() {
        return Ok(link::reply(codes::MISSING_FIELDS, "Missing token or email"));
    }
    let mut checks = Checks::default();
    let (token, email) =
        (checks.opaque("token", &body.token), checks.required("email", &body.email, Address::readings));
    let (token, email) = checks.finish(token.zip(email))?;

    let redeemed = redeem_for_any(&call.engine, &call.caller, &token, &email).await?;
    let password_reset_required = redeemed.as_ref().is_some_and(|redeemed| redeemed.needs_reset);
    Ok(match redeemed.map(|redeemed| redeemed.outcome) {
        Some(Outcome::Verified(id) | Outcome::AlreadyVerified(id)) => {
            let success = Success::new(match password_reset_required {
                true => "Email verified successfully. A password reset is needed before signing in.",
                false => "Email verified successfully",
            });
            Reply::json(200, &Verified { success, user_id: id.to_string(), password_reset_required })
        }
        Some(Outcome::Invalid | Outcome::Expired) => {
            link::reply(codes::INVALID_TOKEN, "Invalid or expired verification token")
        }
        Some(Outcome::AddressTaken) => link::address_taken(),
        None => link::user_not_found(),
    })
}
