//! The steps that the journeys of these three APIs share.

use mailproof_tests::*;

pub const BO: &str = "bo@example.com";
pub const SHOP: &str = include_str!("shop.toml");
pub const VERIFICATION: &str = "/api/v1/users/email-verification";
pub const SESSIONS: &str = "/api/v1/me/sessions";

/// The shop, with its webhook pointed at `receiver`.
pub fn with_shop(receiver: &Receiver) -> Setup {
    let apps = SHOP.replace("https://shop.example.com/hooks", &receiver.url);
    TestApp::setup().set("SHOP_WEBHOOK_SECRET", Receiver::WEBHOOK_SECRET).apps(apps)
}

/// An error of the code API, as `status group/code`.
pub fn error_of(reply: &Reply) -> String {
    format!("{} {}/{}", reply.status, reply["group"].as_str().unwrap_or(&reply.text), reply["code"])
}

/// Checks that `action` sends no mail, and stores nothing but counters and audit events.
pub async fn without_effect<T>(app: &TestApp, action: impl Future<Output = T>) -> T {
    let state = async || {
        let (mails, mut items) = (app.all_mails().await.len(), app.raw_dump().await);
        items.retain(|item| item["kind"]["S"] != "counter" && item["kind"]["S"] != "event");
        (mails, items)
    };
    let before = state().await;
    let result = action.await;
    assert_eq!(state().await, before, "something was stored or sent");
    result
}

pub async fn post_user(app: &TestApp, email: &str, mut fields: Value) -> Reply {
    fields["email"] = json!(email);
    fields["password"] = json!(PASSWORD);
    app.post("/api/v1/users", fields).await
}

/// A sign-up whose code has arrived.
pub struct Pending {
    pub token: String,
    pub code: String,
}

impl Pending {
    pub async fn start(app: &TestApp, email: &str) -> Self {
        Self::with(app, email, json!({})).await
    }

    pub async fn with(app: &TestApp, email: &str, fields: Value) -> Self {
        let token = post_user(app, email, fields).await.expect(201).string("/emailVerificationToken");
        Self { token, code: app.last_mail(email).await.code() }
    }

    pub async fn finish(&self, app: &TestApp) -> Reply {
        app.send_code(&self.token, self.code.as_str()).await
    }

    pub async fn resend(&self, app: &TestApp) -> Reply {
        app.call("POST", "/api/v1/users/email-verification-code", &self.token, Value::Null).await
    }

    /// Finishes, and gives an access token.
    pub async fn sign_in(&self, app: &TestApp) -> String {
        let auth_token = self.finish(app).await.expect(201).string("/authToken");
        app.post(SESSIONS, json!({"authToken": auth_token})).await.expect(201).string("/accessToken")
    }
}

/// An organization called Acme.
pub struct Team {
    pub path: String,
    /// The owner's access token.
    pub owner: String,
}

impl Team {
    pub async fn found(app: &TestApp, email: &str) -> Self {
        let owner = Pending::with(app, email, json!({"organization": {"name": "Acme"}})).await.sign_in(app).await;
        let path = format!(
            "/api/v1/organizations/{}",
            app.me(&owner).await.expect(200)["organization"]["id"].as_str().unwrap()
        );
        Self { path, owner }
    }

    pub async fn invite_as(&self, app: &TestApp, token: &str, emails: &[&str]) -> Reply {
        let invitees: Vec<Value> = emails.iter().map(|email| json!({"email": email})).collect();
        app.call("POST", &format!("{}/invitations/email", self.path), token, json!({"invitees": invitees})).await
    }

    /// Gives the sign-up field that the mail's link leads to.
    pub async fn invite(&self, app: &TestApp, email: &str) -> Value {
        self.invite_as(app, &self.owner, &[email]).await.expect(201);
        json!({"invitationKey": parameter(app.last_mail(email).await.link(), "invitationKey")})
    }
}
