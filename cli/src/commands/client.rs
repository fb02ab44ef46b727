use anyhow::{Context, Result, ensure};
use mailproof_shared::operations::operator::admin_clients::{ClientName, add_client_as, list_clients, remove_client};
use mailproof_shared::records::AdminRole;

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
        /// `viewer` reads, `support` does all but erase, and `admin` does everything
        #[arg(long, default_value = "admin", value_parser = AdminRole::parse)]
        role: AdminRole,
    },
    /// Print each client's id, when it was made, and its role
    List,
    /// Remove a client. Its console sessions end, and its tokens last out their hour
    Remove {
        #[arg(value_parser = ClientName::parse)]
        name: ClientName,
    },
}

pub async fn run(args: Args) -> Result<()> {
    let operator = args.target.open().await?;
    let engine = &operator.environment.engine;
    match args.action {
        Action::Add { name, role } => {
            let secret = add_client_as(engine, &name, role)
                .await?
                .with_context(|| format!("there already is a client {}", name.as_str()))?;
            println!("client_id={}\nclient_secret={}", name.as_str(), secret.expose());
        }
        Action::List => {
            list_clients(engine).await?.iter().for_each(|client| {
                println!("{}\t{}\t{}", client.name, client.created_at.rfc3339(), client.role.name())
            });
        }
        Action::Remove { name } => ensure!(remove_client(engine, &name).await?, "there is no client {}", name.as_str()),
    }
    Ok(())
}
