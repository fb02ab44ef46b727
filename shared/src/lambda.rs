//! How a function's process starts and takes its events.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use aws_config::SdkConfig;
use lambda_runtime::tower::util::ThenLayer;
use lambda_runtime::{LambdaEvent, Runtime, service_fn};
use serde_json::Value;
use tokio::time::Instant;
use tracing::Instrument;

use crate::clock::Clock;
use crate::http::{Api, Route, gateway};
use crate::settings::{SettingError, Variables};
use crate::{Engine, Result, aws, logs};

/// What a function is built from, on Lambda and in the local stack alike.
pub struct Environment {
    pub engine: Arc<Engine>,
    pub vars: Variables,
    pub config: SdkConfig,
}

impl Environment {
    pub async fn new(vars: Variables, config: SdkConfig, clock: Clock) -> Result<Self, SettingError> {
        Ok(Self { engine: Arc::new(Engine::start(&vars, &config, clock).await?), vars, config })
    }
}

/// Something that answers Lambda events.
pub trait Function: Sized + Send + Sync {
    /// `deadline` is when Lambda will stop the invocation.
    fn invoke(&self, event: Value, deadline: Instant) -> impl Future<Output = Result<Value>> + Send;
}

impl Function for Api {
    async fn invoke(&self, event: Value, _: Instant) -> Result<Value> {
        gateway::answer(self, event).await
    }
}

/// The `main` of a function that only serves routes.
pub fn serve(routes: Vec<Route>) -> ExitCode {
    run(async |environment| Ok(Api::new(environment.engine, routes)))
}

/// The `main` of any function. A bad setting ends the process with a message that names it.
pub fn run<F: Function>(build: impl AsyncFnOnce(Environment) -> Result<F, SettingError>) -> ExitCode {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    match runtime.map_err(Into::into).and_then(|runtime| runtime.block_on(start(build))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{}", serde_json::json!({"level": "ERROR", "message": error.to_string()}));
            ExitCode::FAILURE
        }
    }
}

async fn start<F: Function>(
    build: impl AsyncFnOnce(Environment) -> Result<F, SettingError>,
) -> Result<(), lambda_runtime::Error> {
    let vars = Variables::from_env().with_bundled()?;
    logs::start(&vars, std::io::stdout)?;
    let config = aws::function_config(&vars)?;
    let engine = Arc::new(Engine::start_warm(&vars, &config, Clock::default()).await?);
    let function = &build(Environment { engine: engine.clone(), vars, config }).await?;
    let runtime = Runtime::new(service_fn(|event: LambdaEvent<Value>| {
        let left = event.context.deadline().duration_since(SystemTime::now()).unwrap_or(Duration::ZERO);
        let span = tracing::error_span!("invocation", request_id = event.context.request_id);
        async move { function.invoke(event.payload, Instant::now() + left).await.map_err(|error| error.to_string()) }
            .instrument(span)
    }));
    // A layer runs after the result has been sent to Lambda, and before Lambda can freeze the process.
    let engine = &engine;
    let then_write_figures = ThenLayer::new(move |sent: Result<(), lambda_runtime::Error>| async move {
        engine.write_figures().await;
        sent
    });
    runtime.layer(then_write_figures).run().await
}
