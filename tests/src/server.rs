//! A team's own server, which holds a key to the verification API.

use reqwest::RequestBuilder;

use crate::{Client, Reply, Send, TestApp, Value, json};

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

    /// A request in the Twilio format. `rest` follows the service's path.
    pub fn twilio(&self, method: &str, rest: &str, fields: &[(&str, &str)]) -> RequestBuilder {
        let part = |name: &str| self.credentials["twilio"][name].as_str().unwrap();
        let request = self.client.request(method, &format!("/v2/Services/{}/{rest}", part("service_sid")));
        request.basic_auth(part("account_sid"), Some(part("auth_token"))).form(fields)
    }
}
