//! The events that webhooks carry, and how they enter the outbox.

use serde_json::{Value, json};
use url::Url;

use super::draft::Draft;
use crate::Result;
use crate::records::{Account, Delivery, MailJob, Scope, WebhookJob};
use crate::values::{AccountId, Address, random_hex};

/// Whom an event is about.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub app: &'a str,
    pub account: Option<AccountId>,
    pub email: Option<&'a Address>,
    /// An app registration's id, and whether it uses the app's demo code.
    pub registration: Option<(&'a str, bool)>,
}

impl<'a> Subject<'a> {
    pub fn new(app: &'a str, account: Option<AccountId>, email: &'a Address) -> Self {
        Self { app, account, email: Some(email), registration: None }
    }

    /// Whoever `job` was queued for. No mail goes to a demo address.
    pub fn of_mail(job: &'a MailJob, to: &'a Address) -> Self {
        Self {
            registration: job.key.registration().map(|id| (id, false)),
            ..Self::new(&job.app, job.key.account(), to)
        }
    }
}

impl<'a> From<&'a Account> for Subject<'a> {
    fn from(account: &'a Account) -> Self {
        Self { app: &account.app, account: Some(account.id), email: account.email.as_ref(), registration: None }
    }
}

pub(crate) enum Notice<'a> {
    Registered { verified: bool },
    Deleted { reason: &'a str, organization: Option<&'a str> },
    Unverified,
    VerificationSent,
    VerificationFailed { reason: &'a str },
    Verified { method: &'a str },
    Changed { previous: Option<&'a Address>, verified: bool },
    Bounced { detail: &'a str },
    Complained,
}

impl Notice<'_> {
    fn describe(&self) -> (&'static str, Value) {
        match self {
            Self::Registered { verified } => ("account.registered", json!({"email_verified": verified})),
            Self::Deleted { reason, organization: None } => ("account.deleted", json!({"reason": reason})),
            Self::Deleted { reason, organization } => {
                ("account.deleted", json!({"reason": reason, "organization_id": organization}))
            }
            Self::Unverified => ("email.unverified", json!({})),
            Self::VerificationSent => ("email.verification_sent", json!({})),
            Self::VerificationFailed { reason } => ("email.verification_failed", json!({"reason": reason})),
            Self::Verified { method } => ("email.verified", json!({"method": method})),
            Self::Changed { previous, verified } => {
                ("email.changed", json!({"previous_email": previous, "email_verified": verified}))
            }
            Self::Bounced { detail } => ("email.bounced", json!({"detail": detail})),
            Self::Complained => ("email.complained", json!({})),
        }
    }
}

impl Draft<'_> {
    /// Queues the event for each of the app's endpoints.
    pub async fn notify(&mut self, subject: Subject<'_>, notice: Notice<'_>) -> Result<()> {
        let (event_type, mut data) = notice.describe();
        data["account_id"] = json!(subject.account);
        data["email"] = json!(subject.email);
        if let Some((id, demo)) = subject.registration {
            data["registration_id"] = json!(id);
            data["demo"] = json!(demo);
        }
        self.announce(Scope::new(subject.app, false), event_type, data).await
    }

    /// The same for any event. A test's events go only to the endpoints that list them with `test.` in front.
    pub async fn announce(&mut self, scope: Scope<'_>, event_type: &str, mut data: Value) -> Result<()> {
        let apps = self.engine.apps().await?;
        let Some(app) = apps.find(scope.app).filter(|app| !app.webhooks.is_empty()) else { return Ok(()) };
        data["app"] = json!(app.id);
        self.events += 1;
        let body = json!({"type": event_type, "timestamp": self.now.rfc3339(), "sequence": self.events, "data": data})
            .to_string();
        let event_id = format!("msg_{}", random_hex::<16>());
        let name = if scope.is_test { format!("test.{event_type}") } else { event_type.to_owned() };
        let wants = |url: &&Url| app.webhook_events.get(url.as_str()).map_or(!scope.is_test, |it| it.contains(&name));
        for url in app.webhooks.iter().filter(wants) {
            let id = random_hex::<12>();
            let sealed = self.engine.keys.seal(&WebhookJob::key(&id), &body).await?;
            self.change.create(WebhookJob {
                id,
                event_id: event_id.clone(),
                event_type: event_type.to_owned(),
                app: app.id.clone(),
                url: url.clone(),
                delivery: Delivery::new(self.now, WebhookJob::RETRIED_FOR),
                sealed,
            });
        }
        Ok(())
    }
}
