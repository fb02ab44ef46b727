//! The console's actions. Each calls the same operation as the matching route of the admin API.

use mailproof_shared::Error;
use mailproof_shared::clock::Timestamp;
use mailproof_shared::error::Refusal;
use mailproof_shared::http::console::redirect;
use mailproof_shared::http::{Answer, Call, Checks, Loose, Problem, Text, require};
use mailproof_shared::operations::accounts::clear_limits::{clear_address, clear_ip};
use mailproof_shared::operations::accounts::customers::{Outcome, set_address, set_verified_because};
use mailproof_shared::operations::accounts::erase::delete_account;
use mailproof_shared::operations::accounts::resend::{self, Request};
use mailproof_shared::operations::delivery::failed_webhooks::replay;
use mailproof_shared::operations::delivery::suppressions::lift_suppression;
use mailproof_shared::operations::sessions::reset_password::forgot_password;
use mailproof_shared::operations::support::find::verification_id;
use mailproof_shared::operations::support::story::{Story, look_up};
use mailproof_shared::operations::support::{Entry, Remedy};
use mailproof_shared::operations::verifications::end::delete;
use mailproof_shared::operations::verifications::resend::{self as verification, Asker};
use mailproof_shared::records::Status;
use mailproof_shared::transaction::Right;
use mailproof_shared::values::{AccountId, Address, ClientIp};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::parse_reason;

#[derive(Deserialize, JsonSchema)]
#[schemars(rename = "Action")]
pub struct Form {
    action: Loose<Remedy>,
    /// Whom or what it is for: an account's or a verification's id, an address, or a failed webhook's id.
    q: Text,
    /// For `verify` and `unverify`.
    reason: Option<Text>,
    /// For `correct_address`.
    email: Option<Text>,
    /// When the form was shown, in milliseconds. No mail is sent if one of its kind has been since.
    shown_at: Option<Text>,
}

/// Why an action was not taken. The page shows the translation `console-obstacle-<name>`.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Obstacle {
    BadReason,
    BadAddress,
    /// Another account has the new address.
    Taken,
    Suppressed,
    Limited,
    /// The account, verification or webhook has changed since the form was shown.
    Changed,
}

pub fn story_path(text: &str) -> String {
    format!("/find?q={}", url::form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>())
}

fn read_permitted_action(call: &Call) -> Result<(Remedy, Form), Problem> {
    let form: Form = call.form()?;
    let action = Checks::run(|checks| checks.typed("action", &form.action, "one of the console's actions"))?;
    let erases = matches!(action, Remedy::Erase | Remedy::EraseVerification);
    require(&call.caller, if erases { Right::Erase } else { Right::Change })?;
    Ok((action, form))
}

pub async fn ask(call: Call) -> Answer {
    let (action, form) = read_permitted_action(&call)?;
    confirmation_page(&call, action, &form, None).await
}

async fn confirmation_page(call: &Call, action: Remedy, form: &Form, obstacle: Option<Obstacle>) -> Answer {
    let story = look_up(&call.engine, form.q.as_str()).await?;
    let [reason, email] = [&form.reason, &form.email].map(|field| field.as_ref().map(Text::as_str));
    let details = json!({"action": action, "story": story, "reason": reason, "email": email, "obstacle": obstacle});
    let status = match obstacle {
        None => 200,
        Some(Obstacle::BadReason | Obstacle::BadAddress) => 400,
        Some(_) => 409,
    };
    Ok(call.console_page("ask", status, details))
}

pub async fn act(call: Call) -> Answer {
    let (action, form) = read_permitted_action(&call)?;
    let obstacle = match perform(&call, action, &form).await {
        Err(Problem::Refused(Refusal::Suppressed)) => Obstacle::Suppressed,
        Err(Problem::Refused(Refusal::Limit { .. })) => Obstacle::Limited,
        Ok(Err(obstacle)) => obstacle,
        Err(problem) => return Err(problem),
        Ok(Ok(())) => {
            let page = match action {
                Remedy::Replay => "/webhooks?".to_owned(),
                Remedy::Erase | Remedy::EraseVerification => "?".to_owned(),
                _ => story_path(form.q.as_str()) + "&",
            };
            return Ok(redirect(&call.caller, &format!("{page}done={}", json!(action).as_str().unwrap_or_default())));
        }
    };
    confirmation_page(&call, action, &form, Some(obstacle)).await
}

async fn perform(call: &Call, action: Remedy, form: &Form) -> Result<Result<(), Obstacle>, Problem> {
    let (engine, caller, subject) = (&*call.engine, &call.caller, form.q.as_str());
    let [reason, new_email, shown_at] =
        [&form.reason, &form.email, &form.shown_at].map(|it| it.as_ref().map_or("", Text::as_str));
    let story = look_up(engine, subject).await?;
    let email =
        story.email.as_deref().map(Address::parse).transpose().map_err(|e| Error::internal("reading an address", e))?;
    let changed_unless = |done: bool| if done { Ok(()) } else { Err(Obstacle::Changed) };
    Ok(match (action, AccountId::parse(subject), verification_id(subject), email) {
        (Remedy::Resend, ..) if has_mail_since(&story, "verify_link", shown_at) => Ok(()),
        (Remedy::SendReset, ..) if has_mail_since(&story, "reset_password", shown_at) => Ok(()),
        (Remedy::Resend, .., Some(email)) => {
            let outcome = resend::resend(engine, caller, &Request::hosted(email)).await?;
            changed_unless(matches!(outcome, resend::Outcome::Sent))
        }
        (Remedy::SendReset, .., Some(email)) => Ok(forgot_password(engine, caller, &email, None).await?),
        (Remedy::ResendVerification, _, Some(id), _) => {
            let resent =
                verification::resend(engine, caller, &id, Asker::Server(Some(shown_at).filter(|at| !at.is_empty())))
                    .await?;
            changed_unless(resent.is_some_and(|(progress, _)| call.status_of(&progress) == Status::Pending))
        }
        (Remedy::Verify | Remedy::Unverify, Some(id), ..) => match parse_reason(reason) {
            Ok(reason) => {
                obstacle_from(set_verified_because(engine, caller, id, action == Remedy::Verify, Some(&reason)).await?)
            }
            Err(_) => Err(Obstacle::BadReason),
        },
        (Remedy::CorrectAddress, Some(id), ..) => match Address::parse(new_email) {
            Ok(new_email) => obstacle_from(set_address(engine, caller, id, &new_email).await?),
            Err(_) => Err(Obstacle::BadAddress),
        },
        (Remedy::LiftSuppression, .., Some(email)) => Ok(lift_suppression(engine, caller, &email).await?),
        (Remedy::ClearLimits, .., Some(email)) => {
            if let Some(ip) = story.limits.iter().find_map(|limit| limit.ip.as_deref()) {
                clear_ip(engine, caller, ClientIp::parse(ip)).await?;
            }
            Ok(clear_address(engine, caller, &email).await?)
        }
        (Remedy::Erase, Some(id), ..) => Ok(delete_account(engine, caller, id).await.map(drop)?),
        (Remedy::EraseVerification, _, Some(id), _) => Ok(delete(engine, &id).await?),
        (Remedy::Replay, ..) => changed_unless(replay(engine, subject).await?),
        _ => Err(Obstacle::Changed),
    })
}

/// Whether this letter was queued after the form was shown: the form was sent twice, or a colleague acted first.
fn has_mail_since(story: &Story, letter: &str, shown_at: &str) -> bool {
    // The limit keeps the year at four digits, which RFC 3339 needs.
    let shown_at =
        shown_at.parse().ok().filter(|millis| *millis < 1 << 47).map(|it| Timestamp::from_millis(it).rfc3339());
    let is_same_letter = |entry: &&Entry| entry.kind == "mail" && entry.r#type.as_deref() == Some(letter);
    shown_at.is_some_and(|shown_at| story.timeline.iter().filter(is_same_letter).any(|entry| entry.at > shown_at))
}

fn obstacle_from(outcome: Outcome) -> Result<(), Obstacle> {
    match outcome {
        Outcome::Done(_) => Ok(()),
        Outcome::AddressTaken => Err(Obstacle::Taken),
        Outcome::NotFound | Outcome::NoAddress | Outcome::AlreadyVerified => Err(Obstacle::Changed),
    }
}
