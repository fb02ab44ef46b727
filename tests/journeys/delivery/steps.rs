//! The steps that the journeys of this folder share.

use axum::http::StatusCode;
use mailproof_tests::*;

pub const SENDER: &str = "\"Müller, Jo\" <hello@shop.example>";
pub const WITH_REPLY_TO: &str = "[[app]]\nid = \"default\"\nreply_to = \"Help <help@shop.example>\"";
pub const CREDENTIAL_ARN: &str = "arn:aws:secretsmanager:us-east-1:123456789012:secret:credential-a1b2c3";
pub const MISSING_ARN: &str = "arn:aws:secretsmanager:us-east-1:123456789012:secret:missing-a1b2c3";

/// What became of a mail, as an admin can tell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Sent,
    Retried,
    KeptForOperator,
    Failed,
}

/// Checks the fate of the newest mail to `email`, and that the reason shown holds `words`.
pub async fn expect_fate(app: &TestApp, email: &str, expected: Fate, words: &str) {
    app.advance(0).await;
    let mail = app.customer(email).await.expect(200)["lastMail"].clone();
    let reason = mail["reason"].as_str().unwrap_or_default();
    let fate = match mail["status"].as_str().unwrap() {
        "sent" => Fate::Sent,
        "queued" if reason.starts_with("The set-up needs attention") => Fate::KeptForOperator,
        "queued" => Fate::Retried,
        "failed" => Fate::Failed,
        _ => panic!("{email}: {mail}"),
    };
    assert!(fate == expected && reason.contains(words), "{email}: expected {expected:?} for {words:?}, got {mail}");
}

/// Gives the id of a new unverified account. It has no password, whose hash would be most of a test's time.
pub async fn add_customer(app: &TestApp, email: &str) -> String {
    app.create_customer(email, false).await.expect(201).string("/id")
}

pub async fn mail_new_customer(app: &TestApp, email: &str) -> String {
    let id = add_customer(app, email).await;
    app.resend(email).await.expect(200);
    id
}

/// The message with which the stack refuses to start.
pub async fn refusal_to_start(setup: Setup) -> String {
    setup.start_in(tempfile::tempdir().unwrap()).await.err().expect("the stack started")
}

/// Holds `credential` at [`CREDENTIAL_ARN`], nothing at [`MISSING_ARN`], and the stack's master secret.
pub async fn secrets_manager(credential: &'static str) -> Receiver {
    Receiver::start(move |request: Received| async move {
        let request = request.json();
        if request["SecretId"] == MISSING_ARN || request["VersionStage"] != "AWSCURRENT" {
            return (StatusCode::BAD_REQUEST, json!({"__type": "ResourceNotFoundException"}).to_string());
        }
        let secret = if request["SecretId"] == CREDENTIAL_ARN { credential.to_owned() } else { "m".repeat(64) };
        (StatusCode::OK, json!({"SecretString": secret}).to_string())
    })
    .await
}

pub fn take_ses_down(app: &TestApp) {
    app.proxy().answer_instead(|call| (call.service == "ses").then(|| AwsReply::error(503, "Unavailable", "down")));
}

/// The calls to SES since this was last asked, once the outbox has come to rest.
pub async fn ses_calls(app: &TestApp) -> Vec<AwsCall> {
    app.advance(0).await;
    app.proxy().take_calls().into_iter().filter(|call| call.service == "ses").collect()
}

/// A mail that SES has taken, and can report on.
pub struct SentMail(pub Value);

impl SentMail {
    pub async fn newest(app: &TestApp) -> Self {
        Self(ses_calls(app).await.pop().unwrap().body)
    }

    /// `kind` is `Permanent`, `Transient` or `Undetermined`.
    pub async fn bounces(&self, app: &TestApp, kind: &str) {
        self.bounces_as(app, kind, "General").await;
    }

    pub async fn bounces_as(&self, app: &TestApp, kind: &str, subtype: &str) {
        let to = self.0["Destination"]["ToAddresses"][0].as_str().unwrap();
        self.bounces_saying(app, kind, subtype, &format!("smtp; 550 <{to}> refused")).await;
    }

    pub async fn bounces_saying(&self, app: &TestApp, kind: &str, subtype: &str, said: &str) {
        let recipient = json!({"emailAddress": self.0["Destination"]["ToAddresses"][0], "diagnosticCode": said});
        let bounce = json!({"bounceType": kind, "bounceSubType": subtype, "bouncedRecipients": [recipient]});
        self.report(app, "Email Bounced", json!({"eventType": "Bounce", "bounce": bounce})).await;
    }

    /// The complaint comes from the mailbox that the address forwards to.
    pub async fn draws_complaint(&self, app: &TestApp, kind: &str) {
        let recipients = json!([{"emailAddress": "forwarded@example.org"}]);
        let complaint = json!({"complaintFeedbackType": kind, "complainedRecipients": recipients});
        self.report(app, "Email Complaint Received", json!({"eventType": "Complaint", "complaint": complaint})).await;
    }

    async fn report(&self, app: &TestApp, detail_type: &str, detail: Value) {
        app.invoke("mailer", self.event(detail_type, detail)).await.unwrap();
    }

    pub fn event(&self, detail_type: &str, mut detail: Value) -> Value {
        let tag = &self.0["EmailTags"][0];
        let tags = json!({tag["Name"].as_str().unwrap(): [tag["Value"]]});
        detail["mail"] = json!({"destination": self.0["Destination"]["ToAddresses"], "tags": tags});
        json!({"source": "aws.ses", "detail-type": detail_type, "detail": detail})
    }
}

/// Where the first link of an HTML part leads.
pub fn button_link(html: &str) -> String {
    let href = html.split_once("<a ").unwrap().1.split_once("href=\"").unwrap().1.split('"').next().unwrap();
    assert_eq!(href.matches('&').count(), href.matches("&amp;").count(), "{href}");
    href.replace("&amp;", "&")
}
