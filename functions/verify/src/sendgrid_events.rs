//! SendGrid's signed event webhook, which brings its deliveries, bounces and complaints back.

use futures_util::{StreamExt, TryStreamExt, stream};
use mailproof_shared::clock::Timestamp;
use mailproof_shared::http::envelope::admin;
use mailproof_shared::http::{Answer, Call, Dialect, Method, Problem, Reply, Route, codes};
use mailproof_shared::operations::delivery::bounce::{Feedback, detail_of, record_delivery, record_report};
use mailproof_shared::operations::delivery::diagnosis::Diagnosis;
use mailproof_shared::records::MailJob;
use mailproof_shared::settings::ApiName;
use mailproof_shared::values::Address;
use mailproof_shared::{Engine, Result};
use serde_json::Value;

pub fn routes() -> Vec<Route> {
    let route = Dialect::Admin.route(Method::POST, "/api/SendGridEvents", "Take SendGrid's signed events", take_events);
    // SendGrid gathers events until it has 768 KB.
    vec![route.open_with(ApiName::ALL).takes_up_to(1 << 20).refuses(&[400, 401, 404])]
}

async fn take_events(call: Call) -> Answer {
    let Some(key) = &call.engine.settings.sendgrid_events else {
        return Ok(admin::reply(codes::NOT_FOUND, "SENDGRID_WEBHOOK_PUBLIC_KEY is not set"));
    };
    let header = |name: &str| call.request.header(&format!("x-twilio-email-event-webhook-{name}")).unwrap_or_default();
    if !key.has_signed(header("timestamp"), &call.request.body, header("signature")) {
        return Err(Problem::Unauthorized);
    }
    let events: Vec<Value> = serde_json::from_slice(&call.request.body)
        .map_err(|_| Problem::Unreadable("The request body must be a JSON array of events".to_owned()))?;
    // After a failure SendGrid sends them all again, and those that were recorded are known for repeats.
    let recordings: Vec<_> = events.iter().map(|event| Box::pin(record(&call.engine, event))).collect();
    stream::iter(recordings).buffer_unordered(25).try_collect::<()>().await?;
    Ok(Reply::empty(204))
}

async fn record(engine: &Engine, event: &Value) -> Result<()> {
    let text = |name: &str| event[name].as_str().unwrap_or_default();
    let job = MailJob::key_in_tag(text(MailJob::TAG_NAME));
    if let ("delivered", Some(job)) = (text("event"), &job) {
        let at = event["timestamp"].as_u64().map(|seconds| Timestamp::from_millis(seconds.saturating_mul(1000)));
        return record_delivery(engine, job, at).await;
    }
    let feedback = match (text("event"), text("type"), text("reason")) {
        ("bounce", "bounce" | "", _) | ("dropped", _, "Bounced Address") => Feedback::HardBounce,
        ("spamreport", ..) | ("dropped", _, "Spam Reporting Address") => Feedback::Complaint,
        // Such as a block, which says nothing against the address.
        ("bounce" | "dropped", ..) => Feedback::SoftBounce,
        _ => return Ok(()),
    };
    let Ok(address) = Address::parse(text("email")) else { return Ok(()) };
    let detail = detail_of(&[&event["event"], &event["type"], &event["status"], &event["reason"]]);
    let was_sent = text("event") != "dropped";
    // The receiver's own words come first, and SendGrid's reading of them second. A dropped mail met no receiver.
    let said = Diagnosis::of(&format!("{} {}", text("status"), text("reason")));
    let diagnosis = match (said, text("bounce_classification")) {
        _ if !was_sent => Diagnosis::Other,
        (Diagnosis::Other, "Reputation" | "Content" | "Frequency or Volume Too High") => Diagnosis::SenderAtFault,
        (Diagnosis::Other, "Invalid Address") => Diagnosis::NoSuchMailbox,
        (said, _) => said,
    };
    record_report(engine, &address, feedback, diagnosis, was_sent, &detail, job.as_ref()).await
}
