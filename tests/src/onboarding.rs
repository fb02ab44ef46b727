//! An app registration, as its client drives it.

use crate::{Client, Reply, Value, json};

/// An app registration whose validation has been started.
#[derive(Clone)]
pub struct Onboarding {
    pub id: String,
    pub token: String,
    pub email: String,
    pub validation: String,
}

impl Onboarding {
    pub async fn start(app: &Client, project: &str, email: &str) -> Self {
        let (onboarding, _, sent) = Self::attempt(app, project, email).await;
        sent.expect(200);
        onboarding
    }

    /// The validation may be refused. Also gives the registration's reply and the validation's.
    pub async fn attempt(app: &Client, project: &str, email: &str) -> (Self, Reply, Reply) {
        let started = app.post("/v2/app-registrations", json!({"project": project, "email": email})).await.expect(200);
        let (id, token) = (started.string("/data/appRegistration/_id"), started.string("/data/token"));
        let unsent = Self { id, token, email: email.to_owned(), validation: String::new() };
        let sent = unsent.send(app).await;
        let validation = if sent.status == 200 { sent.string("/data/_id") } else { String::new() };
        (Self { validation, ..unsent }, started, sent)
    }

    pub fn path(&self) -> String {
        format!("/v2/email-validations/{}", self.validation)
    }

    pub async fn send(&self, app: &Client) -> Reply {
        app.call("POST", "/v2/email-validations", &self.token, json!({"email": self.email})).await
    }

    pub async fn guess(&self, app: &Client, otp: impl Into<Value>) -> Reply {
        app.call("PUT", &self.path(), &self.token, json!({"email": self.email, "otp": otp.into()})).await
    }

    /// With the newest code that the address got.
    pub async fn finish(&self, app: &Client) -> Reply {
        self.guess(app, app.last_mail(&self.email).await.code()).await
    }

    pub async fn status(&self, app: &Client) -> Reply {
        app.call("GET", &format!("/v2/app-registrations/{}", self.id), &self.token, Value::Null).await
    }
}
