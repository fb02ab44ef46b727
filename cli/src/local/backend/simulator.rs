//! SES's mailbox simulator: the addresses that bounce or complain on purpose.

use mailproof_shared::values::Address;
use serde_json::{Map, Value, json};

/// What SES reports on a mail, some time after it has accepted it.
pub struct Report {
    /// As EventBridge hands it to the mailer.
    pub event: Value,
    pub was_delivered: bool,
}

/// None for a mail that simply arrives, as one to `success@` does. `request` is SendEmail's.
pub fn report_on(to: &str, request: &Value) -> Option<Report> {
    let address = Address::parse(to).ok().filter(Address::is_simulated)?;
    let bounce = |kind: &str, subtype: &str, diagnosis: Option<&str>| {
        let recipients = json!([{"emailAddress": to, "diagnosticCode": diagnosis}]);
        let bounce = json!({"bounceType": kind, "bounceSubType": subtype, "bouncedRecipients": recipients});
        ("Email Bounced", json!({"eventType": "Bounce", "bounce": bounce}))
    };
    let ((detail_type, mut detail), was_delivered) = match address.as_str().split(['+', '@']).next()? {
        "bounce" => (bounce("Permanent", "General", Some("smtp; 550 5.1.1 user unknown")), false),
        "suppressionlist" => (bounce("Permanent", "Suppressed", None), false),
        "ooto" => (bounce("Transient", "General", None), true),
        "complaint" => {
            let complaint = json!({"complaintFeedbackType": "abuse", "complainedRecipients": [{"emailAddress": to}]});
            (("Email Complaint Received", json!({"eventType": "Complaint", "complaint": complaint})), true)
        }
        _ => return None,
    };
    let tags = request["EmailTags"].as_array().into_iter().flatten();
    let tags: Map<_, _> =
        tags.filter_map(|tag| Some((tag["Name"].as_str()?.to_owned(), json!([tag["Value"]])))).collect();
    detail["mail"] = json!({"destination": [to], "tags": tags});
    Some(Report { event: json!({"source": "aws.ses", "detail-type": detail_type, "detail": detail}), was_delivered })
}
