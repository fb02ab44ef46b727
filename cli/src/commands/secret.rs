use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use mailproof_shared::Engine;
use mailproof_shared::aws::SecretsManager;
use mailproof_shared::clock::Timestamp;
use mailproof_shared::error::with_causes;
use mailproof_shared::keys::MAX_SECRET_AGE;
use mailproof_shared::lambda::Environment;
use mailproof_shared::operations::operator::reseal::reseal;
use mailproof_shared::values::random_hex;

use crate::target::Target;

/// An instance may go on using a replaced secret for [`MAX_SECRET_AGE`], and a JWT or code that it makes
/// at the last moment lives for another hour at most.
const SETTLING_TIME: Duration = MAX_SECRET_AGE.saturating_mul(2);

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a new master secret. The current one becomes the previous, and still opens and verifies
    Rotate {
        /// Do not wait for two hours to pass since the last rotation. What the previous secret signed stops working
        #[arg(long)]
        force: bool,
    },
    /// Seal everything in the table with the current secret, so that nothing depends on the previous one
    Reseal,
}

pub async fn run(args: Args) -> Result<()> {
    let operator = args.target.open().await?;
    match args.action {
        Action::Rotate { force } => rotate(&operator.environment, force).await,
        Action::Reseal => reseal_all(&operator.environment.engine).await,
    }
}

async fn rotate(Environment { engine, vars, config }: &Environment, force: bool) -> Result<()> {
    let (manager, arn) = (SecretsManager::new(vars, config), vars.required("MAILPROOF_SECRET_ARN")?);
    let failed =
        |error: &dyn std::error::Error| anyhow!("the secret {arn} could not be rotated: {}", with_causes(error));
    if !force && manager.previous(arn).await?.is_some() {
        let made =
            manager.client().get_secret_value().secret_id(arn).send().await.map_err(|e| failed(&e))?.created_date;
        let settled_at =
            Timestamp::from_millis(made.map_or(0, |made| made.secs().unsigned_abs() * 1000)) + SETTLING_TIME;
        ensure!(
            engine.clock.now() >= settled_at,
            "the previous secret may still be in use; rotate again after {}",
            settled_at.rfc3339()
        );
    }
    // The rotation drops the previous secret, so nothing may depend on that one any more.
    reseal_all(engine).await?;
    let put = manager.client().put_secret_value().secret_id(arn).secret_string(random_hex::<32>());
    put.send().await.map_err(|e| failed(&e))?;
    println!("rotated the master secret");
    Ok(())
}

async fn reseal_all(engine: &Engine) -> Result<()> {
    let report = reseal(engine).await?;
    println!("resealed {} values", report.resealed);
    report.unreadable.iter().for_each(|(key, reason)| eprintln!("{key}: {reason}"));
    ensure!(report.unreadable.is_empty(), "{} sealed values could not be opened", report.unreadable.len());
    Ok(())
}
