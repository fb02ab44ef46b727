//! The local stack: the very handlers that Lambda runs, on loopback, with stand-ins for AWS behind the real SDK.

mod backend;
mod containers;
mod data_dir;
mod dev_routes;
mod endpoints;
mod front;
mod guard;
mod respond;
mod stream;
mod workers;

use std::net::{Ipv4Addr, Ipv6Addr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail};
use mailproof_shared::clock::Clock;
use mailproof_shared::http::Api;
use mailproof_shared::lambda::Environment;
use mailproof_shared::settings::Variables;
use mailproof_shared::values::Token;
use mailproof_shared::{Engine, Result as EngineResult};
use tokio::net::TcpListener;
use tokio::sync::OnceCell;
use tokio::task::JoinSet;
use url::Url;

pub use self::backend::{Backend, CapturedMail, Inbox};
pub use self::containers::ContainerHost;
pub use self::data_dir::{Claim, DataDir, Lock, Served};
pub use self::endpoints::Endpoints;
use self::workers::Workers;
use crate::apps_file;
use crate::functions::api_functions;

pub const DEFAULT_DATA_DIR: &str = ".mailproof";

#[derive(Default)]
pub struct Options {
    /// 0 takes any free port.
    pub port: u16,
    pub apps: Option<PathBuf>,
    pub dynamodb_endpoint: Option<Url>,
    pub vars: Variables,
}

/// Serves until it is dropped.
pub struct Stack {
    pub url: String,
    pub backend: Backend,
    service: Arc<Service>,
    _tasks: JoinSet<()>,
    _serving: Lock,
}

/// What the stack's routes work with. Each function has an engine of its own, as it has on Lambda.
struct Service {
    apis: Vec<(&'static str, Api)>,
    workers: Workers,
    engines: Vec<Arc<Engine>>,
    clock: Clock,
    data: DataDir,
    inbox: Arc<Inbox>,
    vars: Variables,
    endpoints: Endpoints,
    /// While this is false, advancing the clock skips the webhook run, which would query every shard of its queue.
    has_had_webhooks: AtomicBool,
    demo_key: OnceCell<String>,
    demo_secret: OnceCell<Token>,
}

impl Endpoints {
    pub fn new(backend: &Backend, vars: &Variables, dynamodb: Option<Url>) -> Self {
        let table = vars.get("MAILPROOF_TABLE").unwrap_or("mailproof").to_owned();
        Self { backend: backend.url.clone(), dynamodb, table }
    }
}

impl Stack {
    pub async fn start(data: &Path, options: Options) -> Result<Self> {
        let data = DataDir::open(data)?;
        match data.claim().await? {
            Claim::Ours(lock) => Self::start_on(Backend::start(data, lock, &options.vars).await?, options).await,
            Claim::Served(served) => bail!(
                "{} is in use by the Mailproof at {}; pass --data for a second one",
                data.path().display(),
                served.url
            ),
        }
    }

    /// For a caller that needs the backend's URL first, to put something in between.
    pub async fn start_on(
        backend: Backend,
        Options { port, apps, dynamodb_endpoint, mut vars }: Options,
    ) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).await;
        let listener = listener.with_context(|| format!("port {port} could not be opened; pass --port for another"))?;
        let port = listener.local_addr()?.port();
        let url = format!("http://localhost:{port}");
        let endpoints = Endpoints::new(&backend, &vars, dynamodb_endpoint);
        endpoints.apply(&mut vars);
        vars.set_default("MAILPROOF_PUBLIC_URL", &url);

        let operator = endpoints.environment("operator", &vars, backend.clock.clone()).await?;
        let stream = operator.engine.table.create_if_absent().await.context("the table could not be opened")?;
        if let Some(file) = apps {
            operator.engine.store_apps(&apps_file::read(&file, &vars, true)?, false).await?;
        }
        let service = Arc::new(Service::start(&backend, vars, endpoints.clone()).await?);

        let mut tasks = JoinSet::new();
        workers::spawn(&service, stream::Stream::open(&operator, stream).await?, &mut tasks);
        // `localhost` is ::1 first on many systems. Where there is no IPv6, clients fall back by themselves.
        let ipv6 = TcpListener::bind((Ipv6Addr::LOCALHOST, port)).await.ok();
        for listener in std::iter::once(listener).chain(ipv6) {
            tasks.spawn(front::serve(listener, service.clone()));
        }
        let serving = backend.data.announce(&Served { url: url.clone(), endpoints })?;
        Ok(Self { url, backend, service, _tasks: tasks, _serving: serving })
    }

    /// What a further instance of a function would start with: this stack's settings, table and clock.
    pub async fn environment(&self, function: &str) -> Result<Environment> {
        self.service.endpoints.environment(function, &self.service.vars, self.service.clock.clone()).await
    }
}

impl Service {
    async fn start(backend: &Backend, vars: Variables, endpoints: Endpoints) -> Result<Self> {
        let mut engines = Vec::new();
        let mut start = async |function: &str| {
            let environment = endpoints.environment(function, &vars, backend.clock.clone()).await?;
            engines.push(environment.engine.clone());
            anyhow::Ok(environment)
        };
        let mut apis = Vec::new();
        for (name, routes) in api_functions() {
            let engine = start(name).await?.engine;
            let api = if name == "session" { mailproof_session::start(engine).await } else { Api::new(engine, routes) };
            apis.push((name, api));
        }
        let (mailer, webhooks, cleanup) = (start("mailer").await?, start("webhook").await?, start("cleanup").await?);
        let workers = Workers::start(mailer, webhooks, cleanup, backend.inbox.clone(), engines.clone()).await?;
        let service = Self {
            apis,
            workers,
            engines,
            vars,
            endpoints,
            clock: backend.clock.clone(),
            data: backend.data.clone(),
            inbox: backend.inbox.clone(),
            has_had_webhooks: AtomicBool::new(false),
            demo_key: OnceCell::new(),
            demo_secret: OnceCell::new(),
        };
        service.reload_apps().await?;
        Ok(service)
    }

    async fn reload_apps(&self) -> EngineResult<()> {
        let copies = futures_util::future::try_join_all(self.engines.iter().map(|engine| engine.read_apps())).await?;
        let has_webhooks = copies.iter().flat_map(|apps| apps.all()).any(|app| !app.webhooks.is_empty());
        self.has_had_webhooks.fetch_or(has_webhooks, Ordering::Relaxed);
        Ok(())
    }
}
