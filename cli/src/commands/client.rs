use anyhow::{Context, Result, ensure};
use mailproof_shared::operations::operator::admin_clients::{ClientName, add_client, list_clients, remove_client};

use crate::target::Target;

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a client, and print its id and secret. The secret is shown only this once
    Add {
        #[arg(value_parser = ClientName::parse)]
        name: ClientName,
    },
    /// Print each client's id and when it was made
    List,
    /// Remove a client. Tokens that it already has last out their hour
    Remove {
        #[arg(value_parser = ClientName::parse)]
        name: ClientName,
    },
}

pub async fn run(args: Args) -> Result<()> {
    let operator = args.target.open().await?;
    let engine = &operator.environment.engine;
    match args.action {
        Action::Add { name } => {
            let secret = add_client(engine, &name)
                .await?
                .with_context(|| format!("there already is a client {}", name.as_str()))?;
            println!("client_id={}\nclient_secret={}", name.as_str(), secret.expose());
        }
        Action::List => {
            list_clients(engine)
                .await?
                .iter()
                .for_each(|client| println!("{}\t{}", client.name, client.created_at.rfc3339()));
        }
        Action::Remove { name } => ensure!(remove_client(engine, &name).await?, "there is no client {}", name.as_str()),
    }
    Ok(())
}
