//! The two Lambda limits that a new AWS account starts with. Neither keeps a stack from working, so neither fails.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};
use aws_config::SdkConfig;
use aws_credential_types::provider::ProvideCredentials;
use aws_sigv4::http_request::{SignableBody, SignableRequest, SigningSettings, sign};
use aws_sigv4::sign::v4::SigningParams;
use mailproof_shared::aws;
use mailproof_shared::settings::Variables;
use serde_json::Value;

use super::Finding;

const WHOLE_CPU_MEGABYTES: u32 = 1769;
/// Each worker can take one for its tick and one for each of the stream's shards, of which a new table has about four.
const ENOUGH_INVOCATIONS: u64 = 50;

/// `megabytes` is the stack's output, which a stack of the first release lacks: it has a whole CPU.
pub fn memory(megabytes: Option<&str>) -> Finding {
    match megabytes.and_then(|text| text.parse().ok()).filter(|megabytes| *megabytes < WHOLE_CPU_MEGABYTES) {
        None => Finding::passed("memory", "password hashes have a whole CPU"),
        Some::<u32>(megabytes) => Finding::noted(
            "memory",
            format!(
                "with {megabytes} MB, a password hash takes {:.1} times as long as it need; if people sign in with \
                 passwords, deploy with HashingMemory={WHOLE_CPU_MEGABYTES} once your AWS account allows that size",
                f64::from(WHOLE_CPU_MEGABYTES) / f64::from(megabytes)
            ),
        ),
    }
}

pub async fn concurrency(vars: &Variables, config: &SdkConfig) -> Finding {
    match concurrency_limit(vars, config).await {
        Ok(limit) if limit >= ENOUGH_INVOCATIONS => {
            Finding::passed("lambda", format!("the account runs {limit} invocations at once"))
        }
        Ok(limit) => Finding::noted(
            "lambda",
            format!(
                "the account runs only {limit} invocations at once, so busy workers can leave the API none; ask for more: \
                 aws service-quotas request-service-quota-increase --service-code lambda --quota-code L-B99A9384 \
                 --desired-value 1000"
            ),
        ),
        Err(error) => {
            Finding::noted("lambda", format!("the limit on invocations needs lambda:GetAccountSettings: {error:#}"))
        }
    }
}

/// Lambda's GetAccountSettings. Its SDK crate would add minutes to every install for this one call.
async fn concurrency_limit(vars: &Variables, config: &SdkConfig) -> Result<u64> {
    let region = config.region().context("no region")?.as_ref();
    let domain = if region.starts_with("cn-") { "amazonaws.com.cn" } else { "amazonaws.com" };
    let endpoint = aws::endpoint(vars, config, "LAMBDA").unwrap_or_else(|| format!("https://lambda.{region}.{domain}"));
    let url = format!("{}/2016-08-19/account-settings", endpoint.trim_end_matches('/'));

    let identity = config.credentials_provider().context("no credentials")?.provide_credentials().await?.into();
    let scope = SigningParams::builder().identity(&identity).region(region).name("lambda").time(SystemTime::now());
    let unsigned = SignableRequest::new("GET", &url, std::iter::empty(), SignableBody::Bytes(&[]))?;
    let signed = sign(unsigned, &scope.settings(SigningSettings::default()).build()?.into())?;

    let request = reqwest::Client::builder().timeout(Duration::from_secs(20)).build()?.get(&url);
    let request = signed.output().headers().fold(request, |request, (name, value)| request.header(name, value));
    let settings: Value = request.send().await?.error_for_status()?.json().await?;
    // Concurrency that other functions have reserved is not available to this stack.
    settings["AccountLimit"]["UnreservedConcurrentExecutions"].as_u64().context("the reply has no limit")
}
