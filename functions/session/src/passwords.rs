//! The link API's password reset.

use mailproof_shared::http::envelope::link::{self, Success};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Loose, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::sessions::reset_password::{forgot_password, reset_keeping};
use mailproof_shared::transaction::find_link;
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    const FORGOT: &str = "/api/v1/auth/forgot-password";
    const RESET: &str = "/api/v1/auth/reset-password";
    vec![
        Dialect::Link
            .route(Method::POST, FORGOT, "Mail a reset link, if the address has an account", ask_for_reset)
            .json::<Forgotten>()
            .suggests_for("email")
            .gives::<Success>(200)
            .refuses(&[429])
            .depends_on_address(),
        Dialect::Link
            .route(Method::POST, RESET, "Set a new password with the token from a reset link", reset)
            .json::<NewPassword>()
            .gives::<PasswordSet>(200)
            .refuses(&[401]),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Forgotten {
    #[schemars(example = &"john@example.com")]
    email: Text,
    locale: Option<Text>,
    /// Whose look the mail and its pages have; the account's own app by default.
    app: Option<Text>,
}

async fn ask_for_reset(call: Call) -> Answer {
    let body: Forgotten = call.json()?;
    let mut checks = Checks::default();
    let (email, language) =
        (checks.required("email", &body.email, Address::parse), checks.language("locale", &body.locale));
    let caller = call.caller_in(checks.app(&call.apps, &body.app));
    forgot_password(&call.engine, &caller, &checks.finish(email)?, language).await?;
    Ok(Reply::json(200, &Success::new("If this address has an account, a reset link is on its way")))
}

#[derive(Deserialize, JsonSchema)]
struct NewPassword {
    token: Text,
    #[schemars(example = &"SecurePass123!")]
    password: Text,
    /// Keeps an account that was used without verifying, in place of making a new one.
    keep_account: Option<Loose<bool>>,
}

#[derive(Serialize, JsonSchema)]
struct PasswordSet {
    #[serde(flatten)]
    success: Success,
    /// A new account's id, if somebody had used the old one without verifying.
    user_id: String,
}

async fn reset(call: Call) -> Answer {
    let body: NewPassword = call.json()?;
    let mut checks = Checks::default();
    let token = checks.opaque("token", &body.token);
    let password = checks.required("password", &body.password, |text| call.parse_new_password(text));
    let keeps = checks.flag("keep_account", body.keep_account);
    let (token, password) = checks.finish(token.zip(password))?;
    let account = match find_link(&call.engine, &token).await? {
        Some(link) => reset_keeping(&call.engine, &call.caller, &link, &password, keeps).await?,
        None => None,
    };
    let Some(id) = account else { return Ok(link::reply(codes::INVALID_TOKEN, "Invalid or expired reset token")) };
    let success = Success::new("Password reset successfully");
    Ok(Reply::json(200, &PasswordSet { success, user_id: id.to_string() }))
}
