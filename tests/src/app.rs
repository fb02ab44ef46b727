//! A local stack in the test's own process, reached over HTTP.

use std::ops::Deref;
use std::path::PathBuf;

use mailproof::local::{Backend, Claim, DataDir, Options, Stack};
use mailproof_shared::clock::Clock;
use mailproof_shared::keys::Purpose;
use mailproof_shared::settings::Variables;
use mailproof_shared::values::random_hex;
use tempfile::TempDir;
use url::Url;

use crate::{Client, DAY, Output, Proxy, Reply, Value, json};

/// Set this to another DynamoDB engine's URL, and every journey runs on that, in a table of its own.
const OTHER_ENGINE: &str = "MAILPROOF_TEST_DYNAMODB";

#[derive(Clone)]
pub struct Setup {
    vars: Variables,
    apps: Option<String>,
    proxied: bool,
}

pub struct TestApp {
    client: Client,
    pub stack: Stack,
    /// The DynamoDB engine itself, with no proxy in between.
    pub engine_url: String,
    pub table_name: String,
    proxy: Option<Proxy>,
    pub folder: TempDir,
}

impl Setup {
    pub fn set(mut self, name: &str, value: impl ToString) -> Self {
        self.vars.set(name, value.to_string());
        self
    }

    /// The limits for one IP address as they are shipped. Otherwise they are out of the way, since all requests come from one.
    pub fn with_ip_limits(self) -> Self {
        self.set("MAILPROOF_SIGNUPS_PER_IP", "").set("MAILPROOF_RESENDS_PER_IP", "").set("MAILPROOF_RESETS_PER_IP", "")
    }

    pub fn apps(self, toml: impl Into<String>) -> Self {
        Self { apps: Some(toml.into()), ..self }
    }

    /// Puts a [`Proxy`] between the functions and the stand-ins for AWS.
    pub fn proxied(self) -> Self {
        Self { proxied: true, ..self }
    }

    pub async fn start(self) -> TestApp {
        self.start_in(TempDir::new().unwrap()).await.unwrap()
    }

    /// The stack's data goes in `folder`'s `data`, which may be there already.
    pub async fn start_in(mut self, folder: TempDir) -> Result<TestApp, String> {
        let data = DataDir::open(&folder.path().join("data")).unwrap();
        let Claim::Ours(lock) = data.claim().await.unwrap() else { panic!("a stack is running in the folder") };
        let other_engine = std::env::var(OTHER_ENGINE).ok();
        if other_engine.is_some() {
            let earlier = data.last_served().unwrap().map(|served| served.endpoints.table);
            self.vars.set("MAILPROOF_TABLE", earlier.unwrap_or_else(|| format!("test-{}", random_hex::<8>())));
        }
        let table_name = self.vars.get("MAILPROOF_TABLE").unwrap_or("mailproof").to_owned();
        let backend = Backend::start(data, lock, &self.vars).await.map_err(|error| format!("{error:#}"))?;
        let engine_url = other_engine.unwrap_or_else(|| backend.url.clone());
        let proxy = if self.proxied { Some(Proxy::start(&engine_url, &backend.url).await) } else { None };
        if let Some(proxy) = &proxy {
            self.vars.set_default("AWS_ENDPOINT_URL_SESV2", &proxy.url);
            self.vars.set_default("AWS_ENDPOINT_URL_SECRETS_MANAGER", &proxy.url);
        }
        let apps = self.apps.map(|toml| {
            let file = folder.path().join("apps.toml");
            std::fs::write(&file, toml).unwrap();
            file
        });
        let endpoint = proxy.as_ref().map_or(&engine_url, |proxy| &proxy.url);
        let dynamodb_endpoint = (*endpoint != backend.url).then(|| Url::parse(endpoint).unwrap());
        let options = Options { apps, dynamodb_endpoint, vars: self.vars, ..Options::default() };
        let stack = Box::pin(Stack::start_on(backend, options)).await.map_err(|error| format!("{error:#}"))?;
        Ok(TestApp { client: Client::new(&stack.url), stack, engine_url, table_name, proxy, folder })
    }
}

impl Deref for TestApp {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl TestApp {
    pub fn setup() -> Setup {
        let out_of_the_way =
            ["MAILPROOF_SIGNUPS_PER_IP", "MAILPROOF_RESENDS_PER_IP", "MAILPROOF_RESETS_PER_IP", "MAILPROOF_SEND_RATE"];
        let mut vars: Variables = out_of_the_way.into_iter().map(|name| (name, "100000")).collect();
        // Tests share the machine with each other, and with their own hundreds of simultaneous requests.
        vars.set("MAILPROOF_TABLE_TIMEOUT_MS", "30000");
        Setup { vars, apps: None, proxied: false }
    }

    pub async fn start() -> Self {
        Self::setup().start().await
    }

    /// Stops the stack, and gives its folder for [`Setup::start_in`].
    pub fn stop(self) -> TempDir {
        self.folder
    }

    pub fn data_dir(&self) -> PathBuf {
        self.folder.path().join("data")
    }

    pub fn proxy(&self) -> &Proxy {
        self.proxy.as_ref().expect("the app was set up with proxied()")
    }

    pub async fn clock(&self) -> Clock {
        self.stack.environment("operator").await.unwrap().engine.clock.clone()
    }

    /// Moves the clock to `seconds` after the next midnight, UTC.
    pub async fn advance_past_midnight(&self, seconds: u64) {
        self.advance(DAY - self.clock().await.now().seconds() % DAY + seconds).await;
    }

    /// A token of the admin called `tester`, good from the stack's present time.
    pub async fn admin_token(&self) -> String {
        self.stack.environment("operator").await.unwrap().engine.keys.issue(Purpose::Admin, "tester").await.unwrap()
    }

    /// A request to the admin API. `Value::Null` sends no body.
    pub async fn admin(&self, method: &str, path: &str, body: Value) -> Reply {
        self.call(method, path, &self.admin_token().await, body).await
    }

    /// The admin API's view of whoever has `email`.
    pub async fn customer(&self, email: &str) -> Reply {
        let query: String = url::form_urlencoded::byte_serialize(email.as_bytes()).collect();
        self.admin("GET", &format!("/api/Customers?email={query}"), Value::Null).await
    }

    pub async fn create_customer(&self, email: &str, verified: bool) -> Reply {
        self.admin("POST", "/api/Customers/register", json!({"email": email, "name": "Jo", "emailVerified": verified}))
            .await
    }

    pub async fn set_verified(&self, id: &str, verified: bool) -> Reply {
        self.admin("PATCH", &format!("/api/Customers/{id}"), json!({"emailVerified": verified})).await
    }

    pub async fn is_verified(&self, email: &str) -> bool {
        self.customer(email).await.expect(200)["emailVerified"].as_bool().unwrap()
    }

    /// An account's audit events as `type:outcome`, oldest first.
    pub async fn events(&self, id: &str) -> Vec<String> {
        let page = self.admin("GET", &format!("/api/Customers/{id}/events?limit=200"), Value::Null).await.expect(200);
        let name =
            |event: &Value| format!("{}:{}", event["type"].as_str().unwrap(), event["outcome"].as_str().unwrap());
        page["events"].as_array().unwrap().iter().rev().map(name).collect()
    }

    /// Runs `mailproof` with these arguments against this stack.
    pub async fn command(&self, arguments: &[&str]) -> Output {
        Output::of(crate::mailproof().args(arguments).arg("--data").arg(self.data_dir())).await
    }
}
