use mailproof_shared::http::{Answer, Call, Dialect, Method, Reply, Route};
use mailproof_shared::operations::accounts::customers::events;
use mailproof_shared::records::{Action, Event};
use schemars::JsonSchema;
use serde::Serialize;

use crate::{Paging, UNKNOWN_CUSTOMER, customer_id};

pub fn routes() -> Vec<Route> {
    let summary = "List a customer's audit events, newest first";
    let route = Dialect::Admin.route(Method::GET, "/api/Customers/{id}/events", summary, list_events);
    vec![route.query::<Paging>().gives::<EventPage>(200)]
}

#[derive(Serialize, JsonSchema)]
struct EventPage {
    events: Vec<EventView>,
    /// Null on the last page.
    next: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct EventView {
    r#type: Action,
    at: String,
    /// `success` or `failure`.
    outcome: &'static str,
    /// Why it failed, or why an admin did it.
    reason: Option<String>,
    ip: Option<String>,
    user_agent: Option<String>,
    /// The admin's name, if an admin did it.
    actor: Option<String>,
}

impl From<Event> for EventView {
    fn from(event: Event) -> Self {
        let Event { action, at, failure, ip, user_agent, actor, note, .. } = event;
        let outcome = if failure.is_some() { "failure" } else { "success" };
        Self { r#type: action, at: at.rfc3339(), outcome, reason: failure.or(note), ip, user_agent, actor }
    }
}

async fn list_events(call: Call) -> Answer {
    let id = customer_id(&call)?;
    let (limit, after) = Paging::of(&call)?;
    let page = events(&call.engine, id, limit, after.as_deref()).await?.ok_or(UNKNOWN_CUSTOMER)?;
    Ok(Reply::json(200, &EventPage { events: page.events.into_iter().map(Into::into).collect(), next: page.next }))
}
