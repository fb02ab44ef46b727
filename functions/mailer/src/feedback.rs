//! SES's delivery, bounce and complaint events, as EventBridge delivers them.

use aws_sdk_sesv2::primitives::{DateTime, DateTimeFormat};
use mailproof_shared::clock::Timestamp;
use mailproof_shared::operations::delivery::bounce::{Feedback, detail_of, record_delivery, record_report};
use mailproof_shared::operations::delivery::diagnosis::Diagnosis;
use mailproof_shared::records::MailJob;
use mailproof_shared::values::Address;
use mailproof_shared::{Engine, Result};
use serde_json::Value;

pub struct Report<'a>(&'a Value);

impl<'a> Report<'a> {
    pub fn read(event: &'a Value) -> Option<Self> {
        (event["source"] == "aws.ses").then(|| Self(&event["detail"]))
    }

    /// Gives the number of recipients that the report was about.
    pub async fn record(&self, engine: &Engine) -> Result<usize> {
        let (bounce, complaint) = (&self.0["bounce"], &self.0["complaint"]);
        let job = self.0["mail"]["tags"][MailJob::TAG_NAME][0].as_str().and_then(MailJob::key_in_tag);
        if self.0["eventType"] == "Delivery" || is_automatic_reply(bounce) {
            let (Some(job), time) = (job, &self.0["delivery"]["timestamp"]) else { return Ok(0) };
            return record_delivery(engine, &job, parse_time(time)).await.map(|()| 1);
        }
        let (feedback, recipients, words) = match self.0["eventType"].as_str() {
            Some("Bounce") => {
                // Neither `Undetermined` nor Auto Validation's guess is a reason to cut somebody off.
                let is_hard =
                    bounce["bounceType"] == "Permanent" && bounce["bounceSubType"] != "EmailValidationSuppressed";
                let feedback = if is_hard { Feedback::HardBounce } else { Feedback::SoftBounce };
                (feedback, &bounce["bouncedRecipients"], [&bounce["bounceType"], &bounce["bounceSubType"]])
            }
            // `not-spam` is the reader taking the mail out of the spam folder.
            Some("Complaint") if complaint["complaintFeedbackType"] != "not-spam" => (
                Feedback::Complaint,
                &complaint["complainedRecipients"],
                [&complaint["complaintFeedbackType"], &complaint["complaintSubType"]],
            ),
            _ => return Ok(0),
        };
        // Each mail has one destination. A report may name other addresses, if that one forwards.
        let destination = self.0["mail"]["destination"][0].as_str().filter(|_| job.is_some());
        let mut recorded = 0;
        let at_most = if destination.is_some() { 1 } else { usize::MAX };
        for recipient in recipients.as_array().into_iter().flatten().take(at_most) {
            let Some(address) = destination.or(recipient["emailAddress"].as_str()).and_then(parse_recipient) else {
                continue;
            };
            let detail = detail_of(&[&self.0["eventType"], words[0], words[1], &recipient["diagnosticCode"]]);
            tracing::info!(?feedback, ?address, detail, "the provider reported on a mail");
            let was_sent = words[1] != "OnAccountSuppressionList";
            let said = ["status", "diagnosticCode"].map(|name| recipient[name].as_str().unwrap_or_default());
            // What comes with Auto Validation's guess is SES's own wording, and no server's.
            let is_guess = words[1] == "EmailValidationSuppressed";
            let diagnosis = if is_guess { Diagnosis::Other } else { Diagnosis::of(&said.join(" ")) };
            record_report(engine, &address, feedback, diagnosis, was_sent, &detail, job.as_ref()).await?;
            recorded += 1;
        }
        Ok(recorded)
    }
}

/// SES reports an out-of-office reply as a general transient bounce. Unlike a real one, it has no delivery status.
fn is_automatic_reply(bounce: &Value) -> bool {
    let has_status =
        ["action", "status", "diagnosticCode"].iter().any(|name| bounce["bouncedRecipients"][0][name].is_string());
    bounce["bounceType"] == "Transient" && bounce["bounceSubType"] == "General" && !has_status
}

fn parse_time(time: &Value) -> Option<Timestamp> {
    let millis = DateTime::from_str(time.as_str()?, DateTimeFormat::DateTime).ok()?.to_millis().ok()?;
    millis.try_into().ok().map(Timestamp::from_millis)
}

/// Some servers report `Name <address>`.
fn parse_recipient(text: &str) -> Option<Address> {
    Address::parse(text.rsplit('<').next()?.trim_end_matches('>')).ok()
}
