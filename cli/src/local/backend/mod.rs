//! One endpoint that stands in for DynamoDB, SES and Secrets Manager.

mod dynamodb;
mod inbox;
mod secrets;
mod simulator;

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use axum::Router;
use axum::body::Bytes;
use axum::extract::{DefaultBodyLimit, State};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use dynoxide::Database;
use mailproof_shared::clock::{Clock, MINUTE};
use mailproof_shared::settings::Variables;
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::task::JoinSet;

pub use self::inbox::{CapturedMail, Inbox};
use self::secrets::Secrets;
use super::data_dir::TABLE_FILE;
use super::{DataDir, Lock, guard};

/// Runs until it is dropped.
pub struct Backend {
    pub url: String,
    pub clock: Clock,
    pub inbox: Arc<Inbox>,
    pub(super) data: DataDir,
    router: Router,
    tasks: JoinSet<()>,
    _lock: Lock,
}

struct Services {
    database: Database,
    inbox: Arc<Inbox>,
    secrets: Secrets,
}

/// An AWS error: its status, type and message.
struct AwsError(StatusCode, &'static str, String);

impl Backend {
    pub async fn start(data: DataDir, lock: Lock, vars: &Variables) -> Result<Self> {
        let (clock, database) = (data.clock()?, dynamodb::open(&data.path().join(TABLE_FILE))?);
        let inbox = Arc::new(Inbox::open(&data.path().join("inbox.jsonl"))?);
        let services =
            Services { database: database.clone(), inbox: inbox.clone(), secrets: Secrets::open(&data, &clock, vars)? };

        let router =
            Router::new().fallback(answer).layer(DefaultBodyLimit::max(16 << 20)).with_state(Arc::new(services));
        let mut tasks = JoinSet::new();
        let url = format!("http://{}", listen(Ipv4Addr::LOCALHOST.into(), router.clone(), &mut tasks).await?);
        tasks.spawn(sweep_ttl(database));
        Ok(Self { url, clock, inbox, data, router, tasks, _lock: lock })
    }

    /// Answers at another of this machine's addresses too.
    pub(super) async fn also_listen(&mut self, address: IpAddr) -> Result<SocketAddr> {
        listen(address, self.router.clone(), &mut self.tasks).await
    }
}

async fn listen(address: IpAddr, router: Router, tasks: &mut JoinSet<()>) -> Result<SocketAddr> {
    let listener = TcpListener::bind((address, 0)).await;
    let listener = listener.with_context(|| format!("{address} could not be opened; is it this machine's address?"))?;
    let bound = listener.local_addr()?;
    tasks.spawn(async move { drop(axum::serve(listener, router).await) });
    Ok(bound)
}

/// dynoxide reclaims expired items only when asked, and by the system's clock. After a jump of the
/// stack's clock they therefore linger, as they do on AWS.
async fn sweep_ttl(database: Database) {
    loop {
        tokio::time::sleep(10 * MINUTE).await;
        let database = database.clone();
        if let Ok(Err(error)) = tokio::task::spawn_blocking(move || database.sweep_ttl()).await {
            tracing::warn!(%error, "expired items could not be reclaimed");
        }
    }
}

async fn answer(State(services): State<Arc<Services>>, uri: Uri, headers: HeaderMap, body: Bytes) -> Response {
    if !guard::is_from_an_sdk(&headers) {
        let message = "only AWS SDKs may call this endpoint".to_owned();
        return AwsError(StatusCode::FORBIDDEN, "AccessDeniedException", message).into_response();
    }
    let target = headers.get("x-amz-target").and_then(|target| target.to_str().ok()).unwrap_or_default().to_owned();
    let work = move || match target.split_once('.') {
        Some(("DynamoDB_20120810" | "DynamoDBStreams_20120810", operation)) => {
            dynamodb::answer(&services.database, operation, &body)
        }
        Some(("secretsmanager", operation)) => with_json(&body, |request| services.secrets.answer(operation, request)),
        _ if uri.path() == "/v2/email/outbound-emails" => {
            with_json(&body, |request| services.inbox.send_email(request))
        }
        _ => AwsError::unknown_operation(uri.path()).into_response(),
    };
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|panic| AwsError::from(anyhow!(panic)).into_response())
}

fn with_json(body: &[u8], work: impl FnOnce(&Value) -> Result<Value, AwsError>) -> Response {
    let request = serde_json::from_slice(body)
        .map_err(|error| AwsError(StatusCode::BAD_REQUEST, "SerializationException", error.to_string()));
    request.and_then(|request| work(&request)).map(axum::Json).into_response()
}

impl AwsError {
    fn unknown_operation(name: &str) -> Self {
        Self(StatusCode::BAD_REQUEST, "UnknownOperationException", format!("the local stack does not have {name}"))
    }
}

impl From<anyhow::Error> for AwsError {
    fn from(error: anyhow::Error) -> Self {
        Self(StatusCode::INTERNAL_SERVER_ERROR, "InternalFailure", format!("{error:#}"))
    }
}

impl IntoResponse for AwsError {
    fn into_response(self) -> Response {
        let Self(status, kind, message) = self;
        (status, [("x-amzn-errortype", kind)], axum::Json(json!({"__type": kind, "message": message}))).into_response()
    }
}
