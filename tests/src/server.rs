//! A team's own server, which holds a key to the verification API.

use reqwest::RequestBuilder;

use crate::{Client, Reply, Send, TestApp, Value, WRONG_CODE, json};

pub const PURPOSES: [&str; 7] =
    ["sign_up", "change_email", "sign_in", "reset_password", "confirm", "subscribe", "invite"];

/// A wrong code that has the length of this purpose's codes.
pub fn wrong_code_for(purpose: &str) -> &'static str {
    if ["sign_in", "reset_password"].contains(&purpose) { "01234567" } else { WRONG_CODE }
}

pub struct Server {
    client: Client,
    /// What `mailproof key add --json` printed.
    pub credentials: Value,
}

impl TestApp {
    /// Makes a key for the app, under the app's name.
    pub async fn server(&self, app: &str) -> Server {
        self.server_named(app, app).await
    }

    /// The same with a test key.
    pub async fn test_server(&self, app: &str) -> Server {
        let printed = self.command(&["key", "add", &format!("{app}-test"), "--app", app, "--json", "--test"]).await;
        Server::with(self, serde_json::from_str(&printed.success()).unwrap())
    }

    pub async fn server_named(&self, name: &str, app: &str) -> Server {
        let printed = self.command(&["key", "add", name, "--app", app, "--json"]).await.success();
        Server::with(self, serde_json::from_str(&printed).unwrap())
    }
}

impl Server {
    pub fn with(app: &Client, credentials: Value) -> Self {
        Self { client: app.clone(), credentials }
    }

    pub fn key(&self) -> &str {
        self.credentials["key"].as_str().unwrap()
    }

    pub fn is_test(&self) -> bool {
        self.key().starts_with("mpk_test_")
    }

    /// `rest` follows `/v1/verifications`.
    pub fn request(&self, method: &str, rest: &str) -> RequestBuilder {
        self.client.request(method, &format!("/v1/verifications{rest}")).bearer_auth(self.key())
    }

    pub async fn create(&self, body: Value) -> Reply {
        self.request("POST", "").json(&body).reply().await
    }

    /// Creates a verification with `fields` besides the address.
    pub async fn start(&self, email: &str, mut fields: Value) -> Reply {
        fields["email"] = json!(email);
        self.create(fields).await.expect(201)
    }

    pub async fn fetch(&self, verification: &Reply) -> Reply {
        self.request("GET", &format!("/{}", verification.string("/id"))).reply().await
    }

    /// `action` is `resend` or `cancel`.
    pub async fn act(&self, verification: &Reply, action: &str) -> Reply {
        self.request("POST", &format!("/{}/{action}", verification.string("/id"))).reply().await
    }

    pub async fn check(&self, verification: &Reply, code: impl Into<Value>) -> Reply {
        let request = self.request("POST", &format!("/{}/check", verification.string("/id")));
        request.json(&json!({"code": code.into()})).reply().await
    }

    pub fn redemption(&self, ticket: &str, purpose: &str) -> RequestBuilder {
        let body = json!({"ticket": ticket, "purpose": purpose});
        self.client.request("POST", "/v1/redemptions").bearer_auth(self.key()).json(&body)
    }

    pub fn cancellation(&self, body: Value) -> RequestBuilder {
        self.client.request("POST", "/v1/cancellations").bearer_auth(self.key()).json(&body)
    }

    /// A request in the Twilio format. `rest` follows the service's path.
    pub fn twilio(&self, method: &str, rest: &str, fields: &[(&str, &str)]) -> RequestBuilder {
        let part = |name: &str| self.credentials["twilio"][name].as_str().unwrap();
        let request = self.client.request(method, &format!("/v2/Services/{}/{rest}", part("service_sid")));
        request.basic_auth(part("account_sid"), Some(part("auth_token"))).form(fields)
    }
}
