use mailproof_shared::http::envelope::admin;
use mailproof_shared::http::{Answer, Call, Dialect, Method, Problem, Reply, Route, codes};
use mailproof_shared::operations::delivery::failed_webhooks::{list_failures, replay};
use mailproof_shared::records::WebhookJob;
use schemars::JsonSchema;
use serde::Serialize;

use crate::Paging;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Admin
            .route(Method::GET, "/api/WebhookFailures", "List the deliveries that were given up, oldest first", list)
            .query::<Paging>()
            .gives::<FailurePage>(200),
        Dialect::Admin
            .route(Method::POST, "/api/WebhookFailures/{id}/replay", "Try a failed delivery again", replay_failure)
            .refuses(&[404]),
    ]
}

#[derive(Serialize, JsonSchema)]
pub struct FailurePage {
    failures: Vec<FailureView>,
    /// Null on the last page.
    next: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct FailureView {
    /// What to replay.
    id: String,
    /// The `webhook-id` header.
    event_id: String,
    r#type: String,
    app: String,
    url: String,
    attempts: u32,
    reason: Option<String>,
    failed_at: Option<String>,
}

impl From<WebhookJob> for FailureView {
    fn from(job: WebhookJob) -> Self {
        let WebhookJob { id, event_id, event_type, app, url, delivery, .. } = job;
        let failed_at = delivery.finished_at.map(|at| at.rfc3339());
        Self {
            id,
            event_id,
            r#type: event_type,
            app,
            url: url.into(),
            attempts: delivery.attempts,
            reason: delivery.reason,
            failed_at,
        }
    }
}

pub async fn failure_page(call: &Call) -> Result<FailurePage, Problem> {
    let (limit, after) = Paging::of(call)?;
    let page = list_failures(&call.engine, limit, after.as_deref()).await?;
    Ok(FailurePage { failures: page.jobs.into_iter().map(Into::into).collect(), next: page.next })
}

async fn list(call: Call) -> Answer {
    Ok(Reply::json(200, &failure_page(&call).await?))
}

async fn replay_failure(call: Call) -> Answer {
    let queued = replay(&call.engine, call.parameter()).await?;
    Ok(if queued { Reply::empty(204) } else { admin::reply(codes::NOT_FOUND, "No failed delivery has this id") })
}
