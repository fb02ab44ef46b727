//! The `mailproof` command: the local stack, and the operator's commands.

mod apps_file;
mod backup;
mod checks;
mod commands;
mod dot_env;
pub mod functions;
mod generated;
pub mod local;
mod progress;
mod sheet;
mod target;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::commands::{
    admin_token, apps, client, doctor, export, generate, import, key, restore, secret, serve, signing_key, upgrade,
};

/// Email verification for your own AWS account. With no command, it runs the whole service on this machine.
#[derive(Parser)]
#[command(name = "mailproof", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Args,
}

#[derive(Subcommand)]
enum Command {
    /// Run the whole service on loopback, with its own table and inbox
    Serve(serve::Args),
    /// Print a token for the admin API, good for one hour
    AdminToken(admin_token::Args),
    /// Manage the back-office servers that may ask for admin tokens
    Client(client::Args),
    /// Manage the keys with which your server uses the verification API
    Key(key::Args),
    /// Store or list the apps
    Apps(apps::Args),
    /// Rotate the master secret
    Secret(secret::Args),
    /// Rotate the key that signs access tokens and proofs
    SigningKey(signing_key::Args),
    /// Write the whole stack to one encrypted file
    Backup(commands::backup::Args),
    /// Fill an empty stack from a backup or from another table. Sends nothing, and can be run again if interrupted
    Restore(restore::Args),
    /// After deploying a new release, add what earlier releases did not store. Safe to repeat
    Upgrade(upgrade::Args),
    /// Bring in customers from a spreadsheet or another system's export. Sends no mail, and is safe to repeat
    Import(import::Args),
    /// Print every customer as CSV
    Export(export::Args),
    /// Check a stack's sender, table, secret, outbox and brake, and say how to fix what is wrong
    Doctor(doctor::Args),
    /// For working on Mailproof: rewrite the checkout's OpenAPI file and the template's events from the routes
    #[command(hide = true)]
    Generate,
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let run = async {
        match cli.command.unwrap_or(Command::Serve(cli.serve)) {
            Command::Serve(args) => serve::run(args).await,
            Command::AdminToken(args) => admin_token::run(args).await,
            Command::Client(args) => client::run(args).await,
            Command::Key(args) => key::run(args).await,
            Command::Apps(args) => apps::run(args).await,
            Command::Secret(args) => secret::run(args).await,
            Command::SigningKey(args) => signing_key::run(args).await,
            Command::Backup(args) => commands::backup::run(args).await,
            Command::Restore(args) => restore::run(args).await,
            Command::Upgrade(args) => upgrade::run(args).await,
            Command::Import(args) => import::run(args).await,
            Command::Export(args) => export::run(args).await,
            Command::Doctor(args) => doctor::run(args).await,
            Command::Generate => generate::run(),
        }
    };
    match tokio::runtime::Runtime::new().map_err(Into::into).and_then(|runtime| runtime.block_on(Box::pin(run))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
