//! Signing in with a mailed code.

use mailproof_shared::http::envelope::link;
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Digits, Loose, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::sessions::code_login::{login_with_code, send_login_code};
use mailproof_shared::settings::CodeLogin;
use mailproof_shared::values::{Address, Code};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::login::{SignedIn, signed_in};

pub fn routes() -> Vec<Route> {
    let routes = [
        Dialect::Link
            .route(Method::POST, "/api/v1/auth/login-code", "Mail a code for signing in", ask_for_code)
            .json::<CodeWanted>()
            .suggests_for("email")
            .gives::<Challenge>(200)
            .refuses(&[404, 429]),
        Dialect::Link
            .route(Method::POST, "/api/v1/auth/login-code/verify", "Sign in with the mailed code", verify_code)
            .json::<LoginCode>()
            .gives::<SignedIn>(200)
            .refuses(&[401, 404, 429]),
    ];
    routes.map(|route| route.depends_on_address().only_if(|settings| settings.code_login != CodeLogin::Off)).into()
}

#[derive(Deserialize, JsonSchema)]
struct CodeWanted {
    #[schemars(example = &"john@example.com")]
    email: Text,
    /// Whose look the mail has; the account's own app by default.
    app: Option<Text>,
    locale: Option<Text>,
    /// Asked for only where a code can make an account.
    #[serde(alias = "cf-turnstile-response")]
    turnstile_token: Option<Text>,
}

#[derive(Serialize, JsonSchema)]
struct Challenge {
    /// Goes back with the code.
    challenge: String,
}

async fn ask_for_code(call: Call) -> Answer {
    let (body, mut checks): (CodeWanted, _) = (call.json()?, Checks::default());
    let signs_up = call.engine.settings.code_login == CodeLogin::Open;
    let email = checks.required("email", &body.email, |text| {
        if signs_up { call.parse_new_address(text) } else { Address::parse(text) }
    });
    let (caller, language) =
        (call.caller_in(checks.app(&call.apps, &body.app)), checks.language("locale", &body.locale));
    let email = checks.finish(email)?;
    if signs_up {
        call.pass_turnstile(&body.turnstile_token).await?;
    }
    let challenge = send_login_code(&call.engine, &caller, &email, language).await?;
    Ok(Reply::json(200, &Challenge { challenge: challenge.expose().to_owned() }))
}

#[derive(Deserialize, JsonSchema)]
struct LoginCode {
    challenge: Text,
    /// Eight digits.
    code: Loose<Digits>,
    /// Keeps an account that was used without verifying, in place of making a new one.
    keep_account: Option<Loose<bool>>,
}

async fn verify_code(call: Call) -> Answer {
    let (body, mut checks): (LoginCode, _) = (call.json()?, Checks::default());
    let (challenge, code) =
        (checks.opaque("challenge", &body.challenge), checks.digits("code", &body.code, Code::parse_long));
    let keeps = checks.flag("keep_account", body.keep_account);
    let (challenge, code) = checks.finish(challenge.zip(code))?;
    Ok(match login_with_code(&call.engine, &call.caller, &challenge, &code, keeps).await? {
        Some((account, tokens)) => signed_in(&account, tokens),
        None => link::reply(codes::INVALID_CODE, "The code is wrong, expired or used"),
    })
}
