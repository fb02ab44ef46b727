//! What a signed-in person can do about their password and their other sign-ins.

use mailproof_shared::http::envelope::code;
use mailproof_shared::http::{Access, Answer, Call, Checks, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::sessions::change_password::change_password;
use mailproof_shared::operations::sessions::own_sign_ins::{end_sign_in, list_sign_ins};
use mailproof_shared::operations::sessions::sign_in::{SignedIn, find_sign_in};
use mailproof_shared::records::SignIn;
use mailproof_shared::values::Password;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    let api = Dialect::Code;
    let routes = [
        api.route(Method::PUT, "/api/v1/me/password", "Change the password", put_password)
            .json::<PasswordChange>()
            .refuses(&[403, 429]),
        api.route(Method::GET, "/api/v1/me/sessions", "List the account's sign-ins", list_sessions)
            .gives::<Sessions>(200),
        api.route(Method::DELETE, "/api/v1/me/sessions/{id}", "End one of the account's sign-ins", end_session)
            .refuses(&[404]),
    ];
    routes.map(|route| route.needs(Access::AccessToken)).into()
}

async fn own(call: &Call) -> Result<SignedIn, Problem> {
    find_sign_in(&call.engine, call.bearer()).await?.ok_or(Problem::Unauthorized)
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct PasswordChange {
    current_password: Text,
    #[schemars(example = &"SecurePass456!")]
    new_password: Text,
}

async fn put_password(call: Call) -> Answer {
    let own = own(&call).await?;
    let (body, mut checks): (PasswordChange, _) = (call.json()?, Checks::default());
    let current = checks.required("currentPassword", &body.current_password, |text| Ok(Password::offered(text)));
    let new = checks.required("newPassword", &body.new_password, |text| call.parse_new_password(text));
    let (current, new) = checks.finish(current.zip(new))?;
    Ok(match change_password(&call.engine, &call.caller, &own, &current, &new).await? {
        true => Reply::empty(204),
        false => code::reply(code::WRONG_PASSWORD, "The current password is wrong. A reset sets one without it."),
    })
}

#[derive(Serialize, JsonSchema)]
struct Sessions {
    /// The last used first.
    sessions: Vec<Session>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Session {
    /// The `sid` of its access tokens.
    id: String,
    /// Whether this request came from it.
    current: bool,
    created_at: Option<String>,
    /// This and the next two are of its latest login or refresh.
    last_used_at: Option<String>,
    ip: Option<String>,
    user_agent: Option<String>,
    expires_at: String,
}

async fn list_sessions(call: Call) -> Answer {
    let describe = |(SignIn { id, began_at, last_use, expires_at, .. }, current)| Session {
        id: id.as_str().to_owned(),
        current,
        created_at: began_at.map(|at| at.rfc3339()),
        last_used_at: last_use.as_ref().map(|it| it.at.rfc3339()),
        ip: last_use.as_ref().and_then(|it| it.ip.clone()),
        user_agent: last_use.and_then(|it| it.user_agent),
        expires_at: expires_at.rfc3339(),
    };
    let sessions = list_sign_ins(&call.engine, &own(&call).await?).await?.into_iter().map(describe).collect();
    Ok(Reply::json(200, &Sessions { sessions }))
}

async fn end_session(call: Call) -> Answer {
    Ok(match end_sign_in(&call.engine, &call.caller, &own(&call).await?, call.parameter()).await? {
        true => Reply::empty(204),
        false => code::reply(code::NO_SIGN_IN, "The account has no such sign-in."),
    })
}
