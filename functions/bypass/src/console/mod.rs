//! The console's routes, and the pages that only read.

mod act;
mod person;
mod release;
mod sign_in;

use mailproof_shared::http::console::redirect;
use mailproof_shared::http::{Access, Answer, Call, Dialect, Method, Route, Text};
use mailproof_shared::operations::delivery::brake::slowed_sources;
use mailproof_shared::operations::support::{Remedy, has_passwords};
use mailproof_shared::transaction::Right;
use serde::{Deserialize, Serialize};
use serde_json::json;

use self::person::PersonAction;
use self::release::BrakeAction;
use crate::Paging;
use crate::slowed_sources::SourceField;
use crate::support::{Period, Search};
use crate::webhook_failures::failure_page;

pub fn routes() -> Vec<Route> {
    let console = Dialect::Console;
    let signed_in = [
        console.route(Method::GET, "/console", "Show the overview", show_overview).query::<Period>(),
        console
            .route(Method::GET, "/console/find", "Show an address's story", show_story)
            .query::<Search>()
            .refuses(&[303]),
        console.route(Method::GET, "/console/webhooks", "Show the failed webhooks", show_webhooks).query::<Paging>(),
        console
            .route(Method::GET, "/console/ask", "Ask before an action", act::ask)
            .query::<act::Form>()
            .refuses(&[403]),
        console
            .route(Method::POST, "/console/act", "Take an action", act::act)
            .form::<act::Form>()
            .refuses(&[303, 403, 409, 429]),
        console
            .route(Method::GET, "/console/person", "Ask before canceling or erasing by reference", person::ask)
            .query::<person::Form>()
            .refuses(&[403]),
        console
            .route(Method::POST, "/console/person", "Cancel or erase by reference", person::act)
            .form::<person::Form>()
            .refuses(&[303, 403]),
        console
            .route(Method::GET, "/console/release", "Ask before releasing a source from the brake", release::ask)
            .query::<SourceField>()
            .refuses(&[403]),
        console
            .route(Method::POST, "/console/release", "Release a source from the brake", release::act)
            .form::<SourceField>()
            .refuses(&[303, 403]),
        console
            .route(Method::POST, "/console/sign-out", "End the session", sign_in::sign_out)
            .takes_right(Right::ActAsAdmin)
            .refuses(&[303, 403]),
    ];
    let sign_in = console.route(Method::POST, "/console/sign-in", "Begin a session", sign_in::sign_in);
    let sign_in = sign_in.form::<sign_in::Form>().refuses(&[303, 401, 403, 429]);
    signed_in
        .into_iter()
        .map(|route| route.needs(Access::ConsoleSession))
        .chain([sign_in])
        .map(Route::gives_page)
        .collect()
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum AnyAction {
    Remedy(Remedy),
    OnPerson(PersonAction),
    OnBrake(BrakeAction),
}

/// The action that led to this page, if its URL names one.
fn done(call: &Call) -> Option<AnyAction> {
    #[derive(Deserialize)]
    struct Done {
        done: AnyAction,
    }
    call.query::<Done>().ok().map(|query| query.done)
}

async fn show_overview(call: Call) -> Answer {
    let period: Period = call.query()?;
    let apps: Vec<&str> = call.apps.all().map(|app| app.id.as_str()).collect();
    let (stats, app) = (period.stats(&call).await?, period.app.as_ref().map_or("", Text::as_str));
    let slowed = slowed_sources(&call.engine).await?;
    let details = json!({"stats": stats, "slowed": slowed, "apps": apps, "app": app, "done": done(&call)});
    Ok(call.console_page("overview", 200, details))
}

async fn show_story(call: Call) -> Answer {
    let search: Search = call.query()?;
    if search.q.is_missing() {
        return Ok(redirect(&call.caller, ""));
    }
    let story = search.story(&call).await?;
    let details = json!({"story": story, "has_passwords": has_passwords(&call.engine), "done": done(&call)});
    Ok(call.console_page("story", 200, details))
}

async fn show_webhooks(call: Call) -> Answer {
    Ok(call.console_page("webhooks", 200, json!({"list": failure_page(&call).await?, "done": done(&call)})))
}
