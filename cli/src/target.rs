//! Which stack an operator's command acts on: a local one, running or not, or a deployed one.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use aws_config::timeout::TimeoutConfig;
use aws_config::{BehaviorVersion, Region, SdkConfig};
use mailproof_shared::clock::Clock;
use mailproof_shared::error::with_causes;
use mailproof_shared::lambda::Environment;
use mailproof_shared::settings::Variables;

use crate::dot_env::local_variables;
use crate::local::{Backend, Claim, DEFAULT_DATA_DIR, DataDir, Endpoints};

#[derive(clap::Args)]
pub struct Target {
    /// A local stack's data folder [default: .mailproof]
    #[arg(long, global = true, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// A deployed stack's name. Credentials are found as the AWS CLI finds them
    #[arg(long, global = true, value_name = "NAME", conflicts_with = "data")]
    pub stack: Option<String>,
    /// The deployed stack's region, if it is not the one that your AWS profile gives
    #[arg(long, global = true, requires = "stack")]
    pub region: Option<String>,
}

/// A stack that is open for commands.
pub struct Operator {
    pub environment: Environment,
    pub place: Place,
}

pub enum Place {
    Deployed,
    /// With the URL that it serves at.
    Running(String),
    /// The command runs the local table itself, for as long as it holds this.
    Stopped {
        _backend: Backend,
    },
}

/// A deployed stack, as CloudFormation describes it.
pub struct Deployment {
    name: String,
    pub config: SdkConfig,
    outputs: Variables,
}

impl Target {
    pub async fn open(&self) -> Result<Operator> {
        let Some(deployment) = self.deployment().await? else { return self.open_local().await };
        let environment = Environment::new(deployment.variables()?, deployment.config, Clock::default()).await?;
        Ok(Operator { environment, place: Place::Deployed })
    }

    pub fn data_path(&self) -> PathBuf {
        self.data.clone().unwrap_or_else(|| DEFAULT_DATA_DIR.into())
    }

    /// For a command that would be pointless on a local stack that was made just for it.
    pub fn require_a_stack(&self) -> Result<()> {
        let path = self.data_path();
        ensure!(
            self.stack.is_some() || DataDir::holds_a_stack(&path),
            "there is no local stack in {}; pass --stack NAME or --data DIR",
            path.display()
        );
        Ok(())
    }

    async fn open_local(&self) -> Result<Operator> {
        let path = self.data_path();
        if !DataDir::holds_a_stack(&path) {
            eprintln!("note: there was no local stack in {}, so a new one was made there", path.display());
        }
        let (data, mut vars) = (DataDir::open(&path)?, local_variables()?);
        let (endpoints, place) = match data.claim().await? {
            Claim::Served(served) => (served.endpoints, Place::Running(served.url)),
            Claim::Ours(lock) => {
                let backend = Backend::start(data.clone(), lock, &vars).await?;
                let last = data.last_served()?.map(|served| served.endpoints);
                let endpoints = Endpoints {
                    backend: backend.url.clone(),
                    ..last.unwrap_or_else(|| Endpoints::new(&backend, &vars, None))
                };
                (endpoints, Place::Stopped { _backend: backend })
            }
        };
        endpoints.apply(&mut vars);
        let environment = endpoints.environment("operator", &vars, data.clock()?).await?;
        environment.engine.table.create_if_absent().await?;
        Ok(Operator { environment, place })
    }

    /// None for a local stack.
    pub async fn deployment(&self) -> Result<Option<Deployment>> {
        let Some(name) = self.stack.clone() else { return Ok(None) };
        let config = self.aws_config().await?;
        let described = aws_sdk_cloudformation::Client::new(&config).describe_stacks().stack_name(&name).send().await;
        let described = described.map_err(|error| {
            let region = config.region().map(Region::as_ref).unwrap_or_default();
            anyhow!("the stack {name} could not be read in {region}: {}", with_causes(&error))
        })?;
        let outputs = described.stacks().iter().flat_map(|stack| stack.outputs());
        let outputs = outputs.filter_map(|output| Some((output.output_key()?, output.output_value()?))).collect();
        Ok(Some(Deployment { name, config, outputs }))
    }

    async fn aws_config(&self) -> Result<SdkConfig> {
        // The SDK's own limit on a stalled reply is minutes.
        let timeouts = TimeoutConfig::builder().operation_attempt_timeout(Duration::from_secs(20)).build();
        let loader = aws_config::defaults(BehaviorVersion::latest()).timeout_config(timeouts);
        let config = match &self.region {
            Some(region) => loader.region(Region::new(region.clone())).load().await,
            None => loader.load().await,
        };
        config.region().context("no AWS region is set; pass --region or set AWS_REGION")?;
        Ok(config)
    }
}

impl Operator {
    /// Tells a running local stack to reload its apps and keys.
    pub async fn reload(&self) -> Result<()> {
        if let Place::Running(url) = &self.place {
            let request = reqwest::Client::builder().no_proxy().build()?.post(format!("{url}/_dev/reload"));
            let reloaded = request.send().await.and_then(|reply| reply.error_for_status());
            reloaded.context("the change is stored, but the running stack did not take it in")?;
        }
        Ok(())
    }
}

impl Deployment {
    pub fn output(&self, key: &str) -> Result<&str> {
        let missing = || format!("the stack {} has no output {key}; is it a Mailproof stack?", self.name);
        self.outputs.get(key).with_context(missing)
    }

    pub fn variables(&self) -> Result<Variables> {
        // The shell's MAILPROOF_ settings are for local stacks, and must not leak into a deployed one.
        let shell =
            std::env::vars_os().filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
        let mut vars: Variables = shell.filter(|(name, _)| name.starts_with("AWS_")).collect();
        vars.set("MAILPROOF_TABLE", self.output("TableName")?);
        vars.set("MAILPROOF_SECRET_ARN", self.output("SecretArn")?);
        vars.set("MAILPROOF_TABLE_TIMEOUT_MS", "10000");
        vars.set("MAILPROOF_AUDIT_DAYS", self.output("AuditDays").unwrap_or_default());
        Ok(vars)
    }
}
