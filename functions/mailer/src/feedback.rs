//! SES's bounce and complaint events, as EventBridge delivers them.

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use mailproof_shared::logs::mask_addresses;
use mailproof_shared::operations::delivery::bounce::{Feedback, record_feedback};
use mailproof_shared::records::Key;
use mailproof_shared::values::Address;
use mailproof_shared::{Engine, Result};
use serde_json::Value;

pub const TAG_NAME: &str = "mailproof_job";
const MAX_DETAIL_CHARS: usize = 300;

/// A job's key, in the characters that SES allows in a message tag.
pub fn tag(key: &Key) -> String {
    URL_SAFE_NO_PAD.encode(key.to_string())
}

fn key_in_tag(tag: &str) -> Option<Key> {
    let text = String::from_utf8(URL_SAFE_NO_PAD.decode(tag).ok()?).ok()?;
    text.split_once('|').map(|(pk, sk)| Key::new(pk, sk))
}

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
        let job = self.0["mail"]["tags"][TAG_NAME][0].as_str().and_then(key_in_tag);
        // Each mail has one destination. A report may name other addresses, if that one forwards.
        let destination = self.0["mail"]["destination"][0].as_str().filter(|_| job.is_some());
        let mut recorded = 0;
        let at_most = if destination.is_some() { 1 } else { usize::MAX };
        for recipient in recipients.as_array().into_iter().flatten().take(at_most) {
            let Some(address) = destination.or(recipient["emailAddress"].as_str()).and_then(parse_recipient) else {
                continue;
            };
            let words: Vec<&str> = [&self.0["eventType"], words[0], words[1], &recipient["diagnosticCode"]]
                .into_iter()
                .filter_map(Value::as_str)
                .collect();
            // A suppression outlives an erased account, so it must not spell the address out.
            let detail: String = mask_addresses(&words.join(", ")).chars().take(MAX_DETAIL_CHARS).collect();
            tracing::info!(?feedback, ?address, detail, "the provider reported on a mail");
            record_feedback(engine, &address, feedback, &detail, job.as_ref()).await?;
            recorded += 1;
        }
        Ok(recorded)
    }
}

/// Some servers report `Name <address>`.
fn parse_recipient(text: &str) -> Option<Address> {
    Address::parse(text.rsplit('<').next()?.trim_end_matches('>')).ok()
}
