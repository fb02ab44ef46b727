use std::path::PathBuf;

use anyhow::Result;
use mailproof_shared::logs;
use url::Url;

use crate::dot_env::local_variables;
use crate::local::{ContainerHost, DEFAULT_DATA_DIR, Options, Stack};

#[derive(clap::Args)]
#[group(id = "serve_args")]
pub struct Args {
    /// 0 takes any free port
    #[arg(long, default_value_t = 3000)]
    port: u16,
    /// Where the table, the inbox and the secret are kept
    #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA_DIR)]
    data: PathBuf,
    /// An apps file to apply before serving
    #[arg(long, value_name = "FILE")]
    apps: Option<PathBuf>,
    /// Another local DynamoDB engine, in place of the embedded one
    #[arg(long, value_name = "URL")]
    dynamodb_endpoint: Option<Url>,
    /// Let containers reach the table, the inbox and the secret at this address of this machine, such as a Docker network's gateway
    #[arg(long, value_name = "ADDRESS", value_parser = ContainerHost::parse, requires = "env_vars")]
    containers: Option<ContainerHost>,
    /// Write the file for `sam local --env-vars`, which points the functions at this stack
    #[arg(long, value_name = "FILE", requires = "containers", conflicts_with = "dynamodb_endpoint")]
    env_vars: Option<PathBuf>,
}

pub async fn run(Args { port, data, apps, dynamodb_endpoint, containers, env_vars }: Args) -> Result<()> {
    let vars = local_variables()?;
    logs::start(&vars, std::io::stderr)?;
    let mut stack = Stack::start(&data, Options { port, apps, dynamodb_endpoint, vars }).await?;
    if let Some((host, file)) = containers.zip(env_vars) {
        let endpoint = stack.admit_containers(host, &file).await?;
        println!("Containers reach the table at {endpoint}. Pass --env-vars {} to sam local.", file.display());
    }
    let url = &stack.url;
    println!("Mailproof is running at {url}\n");
    println!("  Try it:  {url}/");
    println!("  Inbox:   {url}/_dev/inbox");
    println!("  Console: {url}/_dev/console");
    println!("  Data:    {}\n", data.display());
    println!("Press Ctrl-C to stop.");
    Ok(tokio::signal::ctrl_c().await?)
}
