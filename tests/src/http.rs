//! Requests to a stack, and their replies.

use std::fmt;
use std::ops::Deref;

use reqwest::RequestBuilder;
use reqwest::header::HeaderMap;
use url::Url;

use crate::{Value, json};

#[derive(Clone)]
pub struct Client {
    pub url: String,
    http: reqwest::Client,
}

/// Reads as its JSON body, which is null if it has none.
#[derive(Clone)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
    pub json: Value,
}

pub trait Send {
    fn reply(self) -> impl Future<Output = Reply>;
}

impl Send for RequestBuilder {
    async fn reply(self) -> Reply {
        let response = self.send().await.unwrap();
        Reply::new(response.status().as_u16(), response.headers().clone(), response.text().await.unwrap())
    }
}

/// For loopback only: no proxy, no trust store to load, and no redirects.
pub(crate) fn plain_client() -> reqwest::Client {
    reqwest::Client::builder()
        .no_proxy()
        .tls_certs_only([])
        .redirect(reqwest::redirect::Policy::none())
        .build()
        .unwrap()
}

impl Client {
    pub fn new(url: &str) -> Self {
        Self { url: url.to_owned(), http: plain_client() }
    }

    /// `target` is a path, or a whole URL at this stack.
    pub fn request(&self, method: &str, target: &str) -> RequestBuilder {
        let url = if target.starts_with('/') { format!("{}{target}", self.url) } else { target.to_owned() };
        assert!(url.starts_with(&self.url), "{url} is not at {}", self.url);
        self.http.request(method.parse().unwrap(), url)
    }

    pub async fn get(&self, target: &str) -> Reply {
        self.request("GET", target).reply().await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.request("POST", path).json(&body).reply().await
    }

    /// A request with a bearer token. An empty `token` sends none, and `Value::Null` no body.
    pub async fn call(&self, method: &str, target: &str, token: &str, body: Value) -> Reply {
        let request = self.request(method, target);
        let request = if token.is_empty() { request } else { request.bearer_auth(token) };
        if body.is_null() { request } else { request.json(&body) }.reply().await
    }

    pub async fn post_form(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.request("POST", path).form(fields).reply().await
    }

    /// Opens a hosted page and presses its button, if it has one.
    pub async fn press(&self, link: &str) -> Reply {
        let page = self.get(link).await;
        if page.text.contains("<form") { self.submit(link, &page, &[]).await } else { page }
    }

    /// Sends the form of `page`, which was loaded from `link`, with its hidden fields and `typed`.
    pub async fn submit(&self, link: &str, page: &Reply, typed: &[(&str, &str)]) -> Reply {
        let attribute = |tag: &str, name: &str| {
            let value = tag.split('>').next()?.split_once(&format!(" {name}=\""))?.1.split('"').next()?;
            Some(value.replace("&#39;", "'").replace("&#x27;", "'").replace("&amp;", "&"))
        };
        let form = page.text.split_once("<form").unwrap_or_else(|| panic!("the page has no form: {page:?}")).1;
        let hidden = form.split("<input").skip(1).filter(|input| attribute(input, "type").as_deref() == Some("hidden"));
        let mut fields: Vec<_> =
            hidden.map(|input| (attribute(input, "name").unwrap(), attribute(input, "value").unwrap())).collect();
        fields.extend(typed.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())));
        let action =
            Url::parse(&self.url).unwrap().join(link).unwrap().join(&attribute(form, "action").unwrap()).unwrap();
        self.request("POST", action.as_str()).form(&fields).reply().await
    }

    /// Moves the stack's clock. When it returns, the mail and webhooks that fell due have been tried.
    pub async fn advance(&self, seconds: u64) {
        self.post("/_dev/clock", json!({"advance_seconds": seconds})).await.expect(200);
    }

    pub async fn cleanup(&self) -> Reply {
        self.post("/_dev/cleanup", json!({})).await.expect(200)
    }
}

impl Reply {
    pub fn new(status: u16, headers: HeaderMap, text: String) -> Self {
        Self { status, headers, json: serde_json::from_str(&text).unwrap_or_default(), text }
    }

    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{self:?}");
        self
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// The header, in seconds.
    #[track_caller]
    pub fn retry_after(&self) -> u64 {
        self.header("retry-after").unwrap_or_else(|| panic!("no Retry-After: {self:?}")).parse().unwrap()
    }

    /// The string at a JSON pointer.
    #[track_caller]
    pub fn string(&self, pointer: &str) -> String {
        self.json
            .pointer(pointer)
            .and_then(Value::as_str)
            .unwrap_or_else(|| panic!("no string at {pointer}: {self:?}"))
            .to_owned()
    }
}

impl Deref for Reply {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.json
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A page's own words come after its stylesheet.
        write!(f, "{} {}", self.status, self.text.rsplit("</style>").next().unwrap_or_default())
    }
}
