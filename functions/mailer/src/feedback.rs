//! SES's bounce and complaint events, as EventBridge delivers them.

use mailproof_shared::operations::delivery::bounce::{Feedback, detail_of, record_report};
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
        let job = self.0["mail"]["tags"][MailJob::TAG_NAME][0].as_str().and_then(MailJob::key_in_tag);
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
            record_report(engine, &address, feedback, was_sent, &detail, job.as_ref()).await?;
            recorded += 1;
        }
        Ok(recorded)
    }
}

/// Some servers report `Name <address>`.
fn parse_recipient(text: &str) -> Option<Address> {
    Address::parse(text.rsplit('<').next()?.trim_end_matches('>')).ok()
}
