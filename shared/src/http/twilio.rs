//! What the Twilio format's routes have in common, although two functions serve them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Call, Checks, Problem, Text};
use crate::clock::Timestamp;
use crate::records::{App, Ending, Status, Verification, VerifiedBy};
use crate::values::{Invalid, twilio_sid};

/// Twilio binds a code to a payment by these two.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "PascalCase")]
pub struct Payment {
    /// Refused.
    amount: Option<Text>,
    /// Refused.
    payee: Option<Text>,
}

impl Payment {
    /// Ignoring them would drop a binding that the caller relies on.
    pub fn refuse(&self, checks: &mut Checks) {
        for (name, field) in [("Amount", &self.amount), ("Payee", &self.payee)] {
            checks.optional(name, field, |_| {
                Err::<(), _>(Invalid::new("unsupported", "Payments are not confirmed here"))
            });
        }
    }
}

/// What a verification and a check's reply both have.
#[derive(Serialize, JsonSchema)]
pub struct TwilioState {
    sid: String,
    service_sid: String,
    account_sid: String,
    to: String,
    channel: &'static str,
    /// `pending`, `approved`, `canceled` or `max_attempts_reached`.
    pub status: &'static str,
    valid: bool,
    amount: (),
    payee: (),
    date_created: String,
    date_updated: String,
    /// Present, and false, if the caller chose the code or approved the verification itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    mailbox_proved: Option<bool>,
}

#[derive(Serialize, JsonSchema)]
pub struct TwilioVerification {
    #[serde(flatten)]
    state: TwilioState,
    lookup: Empty,
    sna: (),
    send_code_attempts: Vec<SendAttempt>,
    url: String,
}

#[derive(Serialize, JsonSchema)]
struct Empty {}

#[derive(Serialize, JsonSchema)]
struct SendAttempt {
    time: String,
    channel: &'static str,
    attempt_sid: String,
}

/// Twilio's Python SDK does not parse a date that has fractions of a second.
fn date_without_fraction(at: Timestamp) -> String {
    Timestamp::from_millis(at.seconds() * 1000).rfc3339().replace(".000Z", "Z")
}

impl Call {
    /// The credentials' app, if the path names its service.
    pub fn twilio_service(&self) -> Result<&App, Problem> {
        let is_named = |app: &&App| self.parameter_named("ServiceSid").eq_ignore_ascii_case(&twilio_sid("VA", &app.id));
        Some(self.key_app()).filter(is_named).ok_or(Problem::NotFound)
    }

    pub fn twilio_state(&self, verification: &Verification) -> TwilioState {
        let status = verification.status(self.engine.clock.now());
        let updated_at = verification.ended.map(|(_, at)| at).or(verification.mails.last().map(|mail| mail.at));
        let by_caller = matches!(verification.ended, Some((Ending::Verified(VerifiedBy::Caller), _)));
        TwilioState {
            sid: format!("VE{}", verification.id.digits()),
            service_sid: twilio_sid("VA", &verification.app),
            account_sid: twilio_sid("AC", &verification.app),
            to: verification.email.as_str().to_owned(),
            channel: "email",
            status: match status {
                Status::Pending => "pending",
                Status::Verified => "approved",
                Status::Canceled => "canceled",
                Status::Expired => "expired",
                Status::Failed => "max_attempts_reached",
            },
            valid: status == Status::Verified,
            amount: (),
            payee: (),
            date_created: date_without_fraction(verification.created_at),
            date_updated: date_without_fraction(updated_at.unwrap_or(verification.created_at)),
            mailbox_proved: (verification.custom_code || by_caller).then_some(false),
        }
    }

    pub fn twilio_verification(&self, verification: &Verification) -> Result<TwilioVerification, Problem> {
        let state = self.twilio_state(verification);
        let attempts = verification.mails.iter().enumerate().map(|(number, mail)| SendAttempt {
            time: mail.at.rfc3339(),
            channel: "email",
            attempt_sid: twilio_sid("VL", &format!("{}|{number}", state.sid)),
        });
        Ok(TwilioVerification {
            send_code_attempts: attempts.collect(),
            url: format!(
                "{}/v2/Services/{}/Verifications/{}",
                self.caller.service()?.as_str(),
                state.service_sid,
                state.sid
            ),
            state,
            lookup: Empty {},
            sna: (),
        })
    }
}
