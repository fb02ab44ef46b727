//! Signing in at the console, and out.

use mailproof_shared::http::console::redirect_with;
use mailproof_shared::http::{Answer, Call, Text};
use mailproof_shared::operations::support::staff::{end_session, open_session};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::json;

use super::act::story_path;

#[derive(Deserialize, JsonSchema)]
#[schemars(rename = "SignIn")]
pub struct Form {
    /// An admin client's.
    name: Text,
    secret: Text,
    /// What to look up afterwards.
    q: Option<Text>,
}

pub async fn sign_in(call: Call) -> Answer {
    let Form { name, secret, q } = call.form()?;
    Ok(match open_session(&call.engine, &call.caller, name.as_str().trim(), secret.as_str()).await? {
        Some(session) => {
            let target = q.filter(|q| !q.is_missing()).map(|q| story_path(q.as_str())).unwrap_or_default();
            redirect_with(&call.caller, &target, Some(&session))
        }
        None => call.console_page("sign_in", 401, json!({"refused": true, "name": name.as_str()})),
    })
}

pub async fn sign_out(call: Call) -> Answer {
    if let Some(session) = call.request.console_session() {
        end_session(&call.engine, &session).await?;
    }
    Ok(redirect_with(&call.caller, "", None))
}
