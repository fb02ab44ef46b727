use std::time::Duration;

use anyhow::{Result, bail, ensure};
use mailproof_shared::clock::Clock;
use mailproof_shared::keys::Keyring;
use mailproof_shared::settings::{SettingError, Settings};
use mailproof_shared::table::Table;
use reqwest::redirect::Policy;

use crate::checks::journey::Journey;
use crate::checks::ses::{self, Ses};
use crate::checks::{Finding, brake, lambda, outbox, storage};
use crate::target::{Deployment, Place, Target};

#[derive(clap::Args)]
pub struct Args {
    /// In place of the checks, take a sign-up, a verification and a bounce through the stack, with SES's mailbox simulator
    #[arg(long)]
    journey: bool,
    /// The journey's longest wait for one mail or bounce
    #[arg(long, value_name = "SECONDS", default_value_t = 100, requires = "journey")]
    wait: u32,
    #[command(flatten)]
    target: Target,
}

pub async fn run(Args { journey, wait, target }: Args) -> Result<()> {
    let deployment = target.deployment().await?;
    target.require_a_stack()?;
    let findings = match &deployment {
        _ if journey => take_journey(&target, deployment.as_ref(), Duration::from_secs(wait.into())).await?,
        Some(deployment) => check_deployed(deployment).await?,
        None => check_local(&target).await?,
    };
    findings.iter().for_each(|finding| println!("{finding}"));
    let failed = findings.iter().filter(|finding| finding.has_failed()).count();
    ensure!(failed == 0 || !journey, "the journey failed");
    ensure!(failed == 0, "{failed} of {} checks failed", findings.len());
    Ok(())
}

async fn take_journey(target: &Target, deployment: Option<&Deployment>, max_wait: Duration) -> Result<Vec<Finding>> {
    let provider = deployment.and_then(|deployment| deployment.output("EmailProvider").ok()).unwrap_or("aws_ses");
    ensure!(
        provider == "aws_ses",
        "the journey needs SES's mailbox simulator, and this stack sends through {provider}"
    );
    let operator = target.open().await?;
    let http = reqwest::Client::builder().timeout(Duration::from_secs(40)).redirect(Policy::none());
    let (http, url, receives_bounces) = match (deployment, &operator.place) {
        (Some(deployment), _) => {
            let own_region = deployment.config.region().map(AsRef::as_ref);
            (http, deployment.output("ApiUrl")?, deployment.output("SesRegion").ok() == own_region)
        }
        (None, Place::Running(url)) => (http.no_proxy(), url.as_str(), true),
        _ => bail!("the journey needs a running stack: mailproof serve --data {}", target.data_path().display()),
    };
    let engine = &operator.environment.engine;
    Box::pin(Journey { engine, http: http.build()?, url, max_wait, receives_bounces }.take()).await
}

/// Builds no engine, since that fails as a whole when the secret cannot be read.
async fn check_deployed(deployment: &Deployment) -> Result<Vec<Finding>> {
    let (vars, config, clock) = (deployment.variables()?, &deployment.config, Clock::default());
    let table = Table::new(&Settings::read(&vars)?, &vars, config);
    let sending = async {
        match deployment.output("EmailProvider").unwrap_or("aws_ses") {
            "aws_ses" => {
                Ses::new(config, deployment.output("SesRegion").ok()).check(deployment.output("SenderAddress")).await
            }
            other => without_ses(&format!("mail goes through {other}; check this with that provider")),
        }
    };
    let keys = Keyring::load(&vars, config, clock.clone()).await;
    let start_workers = "read the log of the mailer or webhook function, and see that its schedule is enabled \
                         and that it is not throttled";
    let stored = check_stored(&table, keys.as_ref(), &clock, start_workers);
    let (mut findings, stored, concurrency) = tokio::join!(sending, stored, lambda::concurrency(&vars, config));
    findings.extend(stored);
    findings.extend([lambda::memory(deployment.output("HashingMemory").ok()), concurrency]);
    Ok(findings)
}

async fn check_local(target: &Target) -> Result<Vec<Finding>> {
    let path = target.data_path();
    let operator = target.open().await?;
    let engine = &operator.environment.engine;
    let start_workers = match operator.place {
        Place::Stopped { .. } => format!("start the stack: mailproof serve --data {}", path.display()),
        _ => "read the log of `mailproof serve`".to_owned(),
    };
    let mut findings = without_ses("not checked for a local stack");
    findings.extend(check_stored(&engine.table, Ok(&engine.keys), &engine.clock, &start_workers).await);
    Ok(findings)
}

async fn check_stored(
    table: &Table,
    keys: Result<&Keyring, &SettingError>,
    clock: &Clock,
    start_workers: &str,
) -> Vec<Finding> {
    let (ttl, stream, secret, restore, [mail, webhooks], brake) = tokio::join!(
        storage::ttl(table),
        storage::stream(table),
        storage::secret(keys.map_err(|error| &error.reason), table),
        storage::restore(table),
        outbox::check(table, clock.now(), start_workers),
        brake::check(table, clock.now()),
    );
    [ttl, stream, secret, mail, webhooks, brake].into_iter().chain(restore).collect()
}

fn without_ses(reason: &str) -> Vec<Finding> {
    ses::CHECKS.map(|check| Finding::skipped(check, reason)).into()
}
