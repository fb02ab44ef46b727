//! Releases a source from the brake, after asking.

use mailproof_shared::http::console::redirect;
use mailproof_shared::http::{Answer, Call, require};
use mailproof_shared::operations::delivery::brake::release;
use mailproof_shared::transaction::Right;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::slowed_sources::SourceField;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum BrakeAction {
    Release,
}

pub async fn ask(call: Call) -> Answer {
    require(&call.caller, Right::Change)?;
    Ok(call.console_page("ask_release", 200, json!({"source": call.query::<SourceField>()?.parse()?})))
}

/// A second click finds the source free, and gets the same page.
pub async fn act(call: Call) -> Answer {
    require(&call.caller, Right::Change)?;
    release(&call.engine, &call.caller, &call.form::<SourceField>()?.parse()?).await?;
    Ok(redirect(&call.caller, "?done=release"))
}
