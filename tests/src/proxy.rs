//! Stands between the SDK and the engines: records every call, and lets a test answer, delay or spoil any of them.

use std::sync::{Arc, Mutex, RwLock};
use std::time::{Duration, Instant};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, Uri};
use axum::response::Response;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use tokio::net::TcpListener;
use tokio::sync::watch;
use tokio::task::JoinSet;

use crate::http::plain_client;
use crate::{Value, json};

#[derive(Debug, Clone)]
pub struct AwsCall {
    /// Who made it: a function's name, or `operator` for the local stack itself and the commands.
    pub function: String,
    /// `dynamodb`, `ses` or `secretsmanager`, from the signature.
    pub service: String,
    pub operation: String,
    pub body: Value,
    pub started: Instant,
    /// None while it is under way.
    pub finished: Option<Instant>,
}

#[derive(Debug, Clone)]
pub enum AwsReply {
    Json(u16, Value),
    /// The connection breaks in the middle of the reply.
    Dropped,
}

/// The way on to the real engine.
#[derive(Clone)]
pub struct Upstream {
    http: reqwest::Client,
    url: String,
    headers: HeaderMap,
}

type Rule = Arc<dyn Fn(AwsCall, Upstream) -> BoxFuture<'static, AwsReply> + Send + Sync>;

struct Shared {
    http: reqwest::Client,
    dynamodb: String,
    others: String,
    calls: Mutex<Vec<Arc<Mutex<AwsCall>>>>,
    rule: RwLock<Option<Rule>>,
}

pub struct Proxy {
    pub url: String,
    shared: Arc<Shared>,
    _tasks: JoinSet<()>,
}

/// Calls that wait at the proxy, on their way to the engine.
#[derive(Clone, Default)]
pub struct Hold {
    arrived: watch::Sender<bool>,
    released: watch::Sender<bool>,
}

impl Hold {
    /// Waits for the first of them.
    pub async fn arrived(&self) {
        let mut arrived = self.arrived.subscribe();
        let waited = tokio::time::timeout(Duration::from_secs(60), arrived.wait_for(|arrived| *arrived)).await;
        assert!(waited.is_ok(), "no call came to be held");
    }

    pub fn release(&self) {
        self.released.send_replace(true);
    }
}

impl AwsCall {
    /// The `kind` of each item that a transaction puts, in order; empty for its other actions.
    pub fn kinds(&self) -> Vec<&str> {
        let actions = self.body["TransactItems"].as_array().into_iter().flatten();
        actions.map(|action| action["Put"]["Item"]["kind"]["S"].as_str().unwrap_or_default()).collect()
    }

    /// `pk|sk` of the item that a single read or write is for.
    pub fn key(&self) -> String {
        let item = self.body.get("Key").unwrap_or(&self.body["Item"]);
        format!("{}|{}", item["pk"]["S"].as_str().unwrap_or_default(), item["sk"]["S"].as_str().unwrap_or_default())
    }
}

impl AwsReply {
    pub fn error(status: u16, kind: &str, message: &str) -> Self {
        Self::Json(status, json!({"__type": kind, "message": message}))
    }

    /// A transaction that was cancelled for `code` at one of its actions.
    pub fn cancelled(call: &AwsCall, at: usize, code: &str) -> Self {
        let reason =
            |index| if index == at { json!({"Code": code, "Message": "injected"}) } else { json!({"Code": "None"}) };
        let reasons: Vec<Value> = (0..call.kinds().len()).map(reason).collect();
        Self::Json(
            400,
            json!({"__type": "TransactionCanceledException", "Message": "cancelled", "CancellationReasons": reasons}),
        )
    }
}

impl Upstream {
    pub async fn send(&self, body: &Value) -> AwsReply {
        let reply = async {
            let response =
                self.http.post(&self.url).headers(self.headers.clone()).body(body.to_string()).send().await?;
            reqwest::Result::Ok(AwsReply::Json(response.status().as_u16(), response.json().await?))
        };
        reply.await.unwrap_or(AwsReply::Dropped)
    }
}

impl Proxy {
    /// DynamoDB's calls go on to the first URL, and all others to the second.
    pub async fn start(dynamodb: &str, others: &str) -> Self {
        let (dynamodb, others) = (dynamodb.to_owned(), others.to_owned());
        let shared = Arc::new(Shared {
            http: plain_client(),
            dynamodb,
            others,
            calls: Mutex::default(),
            rule: RwLock::default(),
        });
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let router = Router::new().fallback(relay).layer(DefaultBodyLimit::disable()).with_state(shared.clone());
        let mut tasks = JoinSet::new();
        tasks.spawn(async { axum::serve(listener, router).await.unwrap() });
        Self { url, shared, _tasks: tasks }
    }

    /// From now on `rule` answers every call. `upstream.send(&call.body)` passes one on.
    pub fn intercept<F>(&self, rule: impl Fn(AwsCall, Upstream) -> F + Send + Sync + 'static)
    where
        F: Future<Output = AwsReply> + Send + 'static,
    {
        *self.shared.rule.write().unwrap() = Some(Arc::new(move |call, upstream| rule(call, upstream).boxed()));
    }

    /// From now on the calls for which `answer` gives a reply do not reach the engine.
    pub fn answer_instead(&self, answer: impl Fn(&AwsCall) -> Option<AwsReply> + Send + Sync + 'static) {
        self.intercept(move |call, upstream| {
            let instead = answer(&call);
            async move {
                match instead {
                    Some(reply) => reply,
                    None => upstream.send(&call.body).await,
                }
            }
        });
    }

    /// From now on the calls that `is_held` picks wait for [`Hold::release`].
    pub fn hold(&self, is_held: impl Fn(&AwsCall) -> bool + Send + Sync + 'static) -> Hold {
        let hold = Hold::default();
        let shared = hold.clone();
        self.intercept(move |call, upstream| {
            let hold = is_held(&call).then(|| shared.clone());
            async move {
                if let Some(hold) = hold {
                    hold.arrived.send_replace(true);
                    hold.released.subscribe().wait_for(|released| *released).await.unwrap();
                }
                upstream.send(&call.body).await
            }
        });
        hold
    }

    pub fn stop_intercepting(&self) {
        *self.shared.rule.write().unwrap() = None;
    }

    /// The calls since this was last asked.
    pub fn take_calls(&self) -> Vec<AwsCall> {
        std::mem::take(&mut *self.shared.calls.lock().unwrap())
            .iter()
            .map(|call| call.lock().unwrap().clone())
            .collect()
    }
}

async fn relay(State(shared): State<Arc<Shared>>, uri: Uri, mut headers: HeaderMap, body: Bytes) -> Response {
    let header = |name: &str| headers.get(name).map_or("", |value| value.to_str().unwrap());
    let scope: Vec<&str> = header("authorization").split_once("Credential=").unwrap().1.split('/').collect();
    let call = AwsCall {
        function: scope[0].to_owned(),
        service: scope[3].to_owned(),
        operation: header("x-amz-target").split_once('.').map_or("SendEmail", |(_, operation)| operation).to_owned(),
        body: serde_json::from_slice(&body).unwrap_or_default(),
        started: Instant::now(),
        finished: None,
    };
    let record = Arc::new(Mutex::new(call.clone()));
    shared.calls.lock().unwrap().push(record.clone());
    headers.remove("host");
    headers.remove("content-length");
    let url = format!("{}{}", if call.service == "dynamodb" { &shared.dynamodb } else { &shared.others }, uri.path());
    let (upstream, rule) = (Upstream { http: shared.http.clone(), url, headers }, shared.rule.read().unwrap().clone());
    // A task of its own: a write goes on to the engine even if the caller has given up on it.
    let answered = tokio::spawn(async move {
        match rule {
            Some(rule) => rule(call, upstream).await,
            None => upstream.send(&call.body).await,
        }
    });
    let reply = answered.await.unwrap_or(AwsReply::Dropped);
    record.lock().unwrap().finished = Some(Instant::now());
    let response = Response::builder().header("content-type", "application/x-amz-json-1.0");
    match reply {
        AwsReply::Json(status, body) => response.status(status).body(Body::from(body.to_string())),
        AwsReply::Dropped => response.body(Body::from_stream(futures_util::stream::iter([Err::<Bytes, _>("dropped")]))),
    }
    .unwrap()
}

/// The longest chain of `calls` in which each began only after the one before had been answered.
/// For it to mean anything, replies must be delayed by more than it takes to send calls that go out together.
pub fn round_trips(calls: &[AwsCall]) -> usize {
    let mut calls: Vec<&AwsCall> = calls.iter().collect();
    calls.sort_by_key(|call| call.finished.unwrap());
    let mut chain: Vec<&AwsCall> = Vec::new();
    for call in calls {
        if chain.last().is_none_or(|last| call.started >= last.finished.unwrap()) {
            chain.push(call);
        }
    }
    chain.len()
}
