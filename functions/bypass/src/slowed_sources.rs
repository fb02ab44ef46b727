//! Lists the sources of mail that the brake is slowing, and releases one.

use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::delivery::brake::{SlowedSource, release, slowed_sources};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    let (api, path) = (Dialect::Admin, "/api/SlowedSources");
    vec![
        api.route(Method::GET, path, "List the sources that the brake slows", list).gives::<SlowedSources>(200),
        api.route(Method::DELETE, path, "Release a source from the brake", delete)
            .query::<SourceField>()
            .gives::<Released>(200),
    ]
}

#[derive(Serialize, JsonSchema)]
struct SlowedSources {
    /// The one that was slowed first comes first.
    sources: Vec<SlowedSource>,
}

async fn list(call: Call) -> Answer {
    Ok(Reply::json(200, &SlowedSources { sources: slowed_sources(&call.engine).await? }))
}

#[derive(Deserialize, JsonSchema)]
pub struct SourceField {
    /// As the list has it.
    #[schemars(example = &"public/default")]
    source: Text,
}

impl SourceField {
    pub fn parse(self) -> Result<String, Problem> {
        Checks::run(|checks| checks.opaque("source", &self.source))
    }
}

#[derive(Serialize, JsonSchema)]
struct Released {
    /// False if no source of that name was slowed or had mail held.
    released: bool,
}

async fn delete(call: Call) -> Answer {
    let source = call.query::<SourceField>()?.parse()?;
    Ok(Reply::json(200, &Released { released: release(&call.engine, &call.caller, &source).await? }))
}
