use anyhow::{Context, Result, ensure};
use mailproof_shared::operations::operator::api_keys::{add_scoped_key, list_keys, remove_key};
use mailproof_shared::records::{App, Scope};
use mailproof_shared::values::{is_identifier, twilio_sid};
use serde_json::json;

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
    /// Make a key and print it. It is shown only this once
    Add {
        name: String,
        /// The app whose verifications it opens
        #[arg(long, value_name = "ID", default_value = App::DEFAULT_ID)]
        app: String,
        /// Print it as JSON, with the same key as credentials for Twilio's SDKs
        #[arg(long)]
        json: bool,
        /// Make a test key: its verifications mail nothing, and its replies show their code and link
        #[arg(long)]
        test: bool,
    },
    /// Print each key's name, its app, when it was made, and `test` for a test key
    List,
    /// Remove a key. It stops working within a minute
    Remove { name: String },
}

pub async fn run(args: Args) -> Result<()> {
    let operator = args.target.open().await?;
    let engine = &operator.environment.engine;
    match args.action {
        Action::Add { name, app, json, test } => {
            ensure!(is_identifier(&name), "a key's name has 1-64 letters, digits, dots, hyphens and underscores");
            let apps = engine.read_apps().await?;
            let app =
                apps.find(&app).with_context(|| format!("there is no app {app}; `mailproof apps list` has them"))?;
            let advice = format!("choose another name, or run `mailproof key remove {name}` first");
            let key = add_scoped_key(engine, &name, Scope::new(&app.id, test)).await?;
            let key = key.with_context(|| format!("there already is a key {name}; {advice}"))?;
            let twilio = json!({
                "account_sid": twilio_sid("AC", &app.id),
                "auth_token": key.expose_auth_token(),
                "service_sid": twilio_sid("VA", &app.id),
            });
            // The Twilio format takes no test key.
            let twilio = (!test).then_some(twilio);
            match json {
                true => println!("{}", json!({"name": name, "app": app.id, "key": key.expose(), "twilio": twilio})),
                false => println!("{}", key.expose()),
            }
        }
        Action::List => {
            for key in list_keys(engine).await? {
                let test = if key.is_test() { "\ttest" } else { "" };
                println!("{}\t{}\t{}{test}", key.name, key.app, key.created_at.rfc3339());
            }
            return Ok(());
        }
        Action::Remove { name } => ensure!(remove_key(engine, &name).await?, "there is no key {name}"),
    }
    operator.reload().await
}
