//! What SES reports on a mail, with its mailbox simulator: the addresses that bounce or complain on purpose.

use mailproof_shared::values::Address;
use serde_json::{Map, Value, json};

/// What SES reports on a mail, some time after it has accepted it.
pub struct Reports {
    /// As EventBridge hands them to the mailer.
    pub events: Vec<Value>,
    pub was_delivered: bool,
}

/// `request` is SendEmail's.
pub fn reports_on(to: &str, request: &Value) -> Reports {
    let simulated = Address::parse(to).ok().filter(Address::is_simulated);
    let bounce = |kind: &str, subtype: &str, diagnosis: Option<&str>| {
        let recipients = json!([{"emailAddress": to, "diagnosticCode": diagnosis}]);
        let bounce = json!({"bounceType": kind, "bounceSubType": subtype, "bouncedRecipients": recipients});
        Some(("Email Bounced", json!({"eventType": "Bounce", "bounce": bounce})))
    };
    let (trouble, was_delivered) = match simulated.as_ref().and_then(|it| it.as_str().split(['+', '@']).next()) {
        Some("bounce") => (bounce("Permanent", "General", Some("smtp; 550 5.1.1 user unknown")), false),
        Some("suppressionlist") => (bounce("Permanent", "Suppressed", None), false),
        Some("ooto") => (bounce("Transient", "General", None), true),
        Some("complaint") => {
            let complaint = json!({"complaintFeedbackType": "abuse", "complainedRecipients": [{"emailAddress": to}]});
            (Some(("Email Complaint Received", json!({"eventType": "Complaint", "complaint": complaint}))), true)
        }
        _ => (None, true),
    };
    let delivery = ("Email Delivered", json!({"eventType": "Delivery", "delivery": {"recipients": [to]}}));
    let tags = request["EmailTags"].as_array().into_iter().flatten();
    let tags: Map<_, _> =
        tags.filter_map(|tag| Some((tag["Name"].as_str()?.to_owned(), json!([tag["Value"]])))).collect();
    let event = |(detail_type, mut detail): (&str, Value)| {
        detail["mail"] = json!({"destination": [to], "tags": tags});
        json!({"source": "aws.ses", "detail-type": detail_type, "detail": detail})
    };
    Reports { events: was_delivered.then_some(delivery).into_iter().chain(trouble).map(event).collect(), was_delivered }
}
