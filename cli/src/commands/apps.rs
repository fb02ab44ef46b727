use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use mailproof_shared::operations::operator::api_keys::list_keys;
use mailproof_shared::settings::Variables;
use url::Url;

use crate::apps_file;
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
    /// Check a TOML file and store its apps: all of them or, if it has a mistake, none
    Apply {
        file: PathBuf,
        /// Also remove the stored apps that the file does not have
        #[arg(long)]
        prune: bool,
    },
    /// Print each app's id, name, link origins and webhooks
    List,
}

pub async fn run(args: Args) -> Result<()> {
    match args.action {
        Action::Apply { file, prune } => apply(&args.target, &file, prune).await,
        Action::List => list(&args.target).await,
    }
}

async fn apply(target: &Target, file: &Path, prune: bool) -> Result<()> {
    // Read first: opening a local stack that is not there yet makes one.
    let apps = apps_file::read(file, &Variables::from_env(), target.stack.is_none())?;
    // With --prune, a file that was emptied by accident would remove every app.
    ensure!(!apps.is_empty(), "{} has no [[app]]", file.display());
    let operator = target.open().await?;
    let removed = operator.environment.engine.store_apps(&apps, prune).await?;
    apps.iter().for_each(|(app, _)| println!("stored {}", app.id));
    removed.iter().for_each(|id| println!("removed {id}"));
    let keys = list_keys(&operator.environment.engine).await?;
    // Somebody who has made a key and then an app expects the one to open the other.
    if let Some((app, _)) = apps.first()
        && !keys.is_empty()
        && keys.iter().all(|key| apps.iter().all(|(app, _)| app.id != key.app))
    {
        eprintln!("note: no API key belongs to these apps; `mailproof key add NAME --app {}` makes one", app.id);
    }
    operator.reload().await
}

async fn list(target: &Target) -> Result<()> {
    let operator = target.open().await?;
    for app in operator.environment.engine.read_apps().await?.all() {
        let origins: Vec<&str> = app.link_origins.iter().map(|origin| origin.as_str()).collect();
        let describe = |url: &Url| {
            let mut events = app.webhook_events.get(url.as_str()).into_iter().flatten();
            let is_test = events.any(|event| event.starts_with(apps_file::TEST_PREFIX));
            format!("{url}{}", if is_test { " (test)" } else { "" })
        };
        let webhooks: Vec<String> = app.webhooks.iter().map(describe).collect();
        let name = app.brand.name.as_deref().unwrap_or_default();
        println!("{}\t{name}\t{}\t{}", app.id, origins.join(","), webhooks.join(","));
    }
    Ok(())
}
