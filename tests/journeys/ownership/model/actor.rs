//! Somebody with an IP address of their own, who now and then sends a request twice.

use std::cell::RefCell;
use std::sync::Arc;

use mailproof::functions::api_functions;
use mailproof_shared::http::Api;
use mailproof_shared::lambda::Function;
use mailproof_tests::*;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

/// The API's spec gives these another reply the second time, or a repeat would open a second sign-in.
const NOT_REPEATABLE: [&str; 2] = ["POST /api/v1/auth/register", "POST /api/v1/users/email-verification"];

pub struct Stage {
    pub app: TestApp,
    apis: Vec<Api>,
    random: RefCell<StdRng>,
    /// What has been asked and answered since it was last cleared.
    pub log: RefCell<Vec<String>>,
    pub broken: RefCell<Vec<String>>,
}

impl Stage {
    pub async fn new(setup: Setup, seed: u64) -> Self {
        let app = setup.with_ip_limits().start().await;
        let engine = app.stack.environment("session").await.unwrap().engine;
        let apis = api_functions().into_iter().map(|(_, routes)| Api::new(Arc::clone(&engine), routes)).collect();
        Self {
            app,
            apis,
            random: StdRng::seed_from_u64(seed).into(),
            log: RefCell::default(),
            broken: RefCell::default(),
        }
    }

    pub fn draw(&self, below: usize) -> usize {
        self.random.borrow_mut().random_range(0..below)
    }

    /// Notes the promise as broken unless it `holds`.
    pub fn promise(&self, holds: bool, promise: &str) -> Option<()> {
        if !holds {
            println!("BROKEN: {promise}\n  {}", self.log.borrow().join("\n  "));
            self.broken.borrow_mut().push(promise.to_owned());
        }
        holds.then_some(())
    }

    /// The page and token of each link in a mailbox, oldest first.
    pub async fn links(&self, mailbox: &str) -> Vec<(String, String)> {
        let mails = self.app.mails(mailbox).await;
        let links = mails.iter().flat_map(Mail::links).filter(|link| link.contains("token="));
        links.map(|link| (url::Url::parse(link).unwrap().path().to_owned(), parameter(link, "token"))).collect()
    }

    pub async fn newest(&self, mailbox: &str, page: &str) -> Option<String> {
        self.links(mailbox).await.into_iter().rfind(|(own, _)| own == page).map(|(_, token)| token)
    }
}

pub struct Actor<'a> {
    pub stage: &'a Stage,
    pub name: &'static str,
    pub ip: String,
}

impl Actor<'_> {
    /// A page's fields go as a form, and an API's as JSON. The support worker has an admin token.
    pub async fn send(&self, route: &str, fields: Value) -> Reply {
        self.send_with(route, fields, "").await
    }

    pub async fn send_with(&self, route: &str, fields: Value, token: &str) -> Reply {
        let (method, path) = route.split_once(' ').unwrap();
        let mut event = gateway_event(method, path, &self.ip, &fields);
        if !path.starts_with("/api/") {
            let pairs = fields.as_object().unwrap().iter().map(|(name, value)| (name, value.as_str().unwrap()));
            let form = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish();
            (event["rawQueryString"], event["body"]) = (json!(form), json!(""));
        }
        let token = if self.name == "support" { self.stage.app.admin_token().await } else { token.to_owned() };
        event["headers"]["authorization"] = json!(format!("Bearer {token}"));
        let api = self.stage.apis.iter().find(|api| api.pattern_for(path).is_some()).unwrap();
        let ask = async || {
            // Boxed, because an episode holds many of these futures and a test's stack is small.
            let invoked = Box::pin(api.invoke(event.clone(), tokio::time::Instant::now())).await;
            let reply = Reply::from_lambda(&invoked.unwrap());
            self.stage.log.borrow_mut().push(format!("{}: {route} {fields} -> {}", self.name, reply.status));
            assert!(reply.status < 500, "{reply:?}");
            reply
        };
        let first = ask().await;
        if first.status >= 300 || NOT_REPEATABLE.contains(&route) || self.stage.draw(3) > 0 {
            return first;
        }
        let second = ask().await;
        // A request for a mail is counted each time, and an unknown customer is a 401 by the admin API's spec.
        let is_excused = second.status == 429 || (method == "DELETE" && self.name == "support");
        let repeated = format!("{method} {} can be repeated", api.pattern_for(path).unwrap());
        self.stage.promise(second.status == first.status || is_excused, &repeated);
        if second.status == first.status { second } else { first }
    }

    /// Opens a link, types `password` if the page asks for one, and presses the button.
    pub async fn press(&self, page: &str, token: &str, password: &str) -> Reply {
        let mut fields = json!({"token": token});
        if self.send(&format!("GET {page}"), fields.clone()).await.text.contains("type=\"password\"") {
            fields["password"] = json!(password);
        }
        self.send(&format!("POST {page}"), fields).await
    }

    pub async fn login(&self, name: &str, password: &str) -> Reply {
        self.send("POST /api/v1/auth/login", json!({"username": name, "password": password})).await
    }
}
