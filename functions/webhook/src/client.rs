//! An HTTP client that can reach only the addresses that a webhook may be sent to.

use std::fmt::Display;
use std::net::SocketAddr;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use mailproof_shared::error::with_causes;
use mailproof_shared::reconnect;
use mailproof_shared::values::{check_webhook_url, may_call};
use reqwest::StatusCode;
use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc2822;
use tokio::time::timeout;
use url::Url;

/// The least that the Standard Webhooks specification recommends.
const TIMEOUT: Duration = Duration::from_secs(15);

pub struct Failure {
    pub reason: String,
    pub is_final: bool,
    /// What the receiver asked for, or zero.
    pub retry_after: Duration,
}

impl Failure {
    pub fn transient(reason: impl Display) -> Self {
        Self { reason: reason.to_string(), is_final: false, retry_after: Duration::ZERO }
    }

    pub fn permanent(reason: impl Display) -> Self {
        Self { is_final: true, ..Self::transient(reason) }
    }
}

pub struct Client {
    local: bool,
    /// Made on first use: it reads the trust store, and most scheduled runs send nothing.
    http: OnceLock<reqwest::Result<reqwest::Client>>,
}

impl Client {
    pub fn new(local: bool) -> Self {
        Self { local, http: OnceLock::new() }
    }

    pub async fn post(&self, url: &Url, headers: [(&'static str, String); 3], body: String) -> Result<(), Failure> {
        // A URL that spells out its IP address never reaches the resolver.
        check_webhook_url(url, self.local).map_err(Failure::permanent)?;
        let http = self.http.get_or_init(|| {
            reqwest::Client::builder()
                .user_agent(concat!("Mailproof/", env!("CARGO_PKG_VERSION")))
                // A redirect or a proxy would choose an address that has not been checked.
                .redirect(reqwest::redirect::Policy::none())
                .no_proxy()
                .dns_resolver(Arc::new(GuardedResolver { local: self.local }))
                .build()
        });
        let http = http.as_ref().map_err(Failure::transient)?;
        let request = || {
            let request = http.post(url.clone()).header("content-type", "application/json").body(body.clone());
            headers.iter().fold(request, |request, (name, value)| request.header(*name, value))
        };
        let reply = timeout(TIMEOUT, reconnect::send(request)).await;
        let reply = reply.map_err(|_| Failure::transient(format!("The request timed out after {TIMEOUT:?}")))?;
        // The URL can hold a key of the receiver's, so it stays out of reasons and logs.
        let reply = reply.map_err(|error| Failure::transient(with_causes(&error.without_url())))?;
        let reason = format!("The receiver answered {}", reply.status());
        match reply.status() {
            status if status.is_success() => Ok(()),
            StatusCode::GONE => Err(Failure::permanent(reason)),
            _ => {
                let wait = reply.headers().get("retry-after").and_then(|value| parse_retry_after(value.to_str().ok()?));
                Err(Failure { retry_after: wait.unwrap_or_default(), ..Failure::transient(reason) })
            }
        }
    }
}

/// Seconds, or a date by the receiver's clock (RFC 9110, section 10.2.3).
fn parse_retry_after(text: &str) -> Option<Duration> {
    match text.parse() {
        Ok(seconds) => Some(Duration::from_secs(seconds)),
        Err(_) => (OffsetDateTime::parse(text, &Rfc2822).ok()? - OffsetDateTime::now_utc()).try_into().ok(),
    }
}

/// Connects to exactly the addresses that it has checked, which defeats DNS rebinding.
struct GuardedResolver {
    local: bool,
}

impl Resolve for GuardedResolver {
    fn resolve(&self, name: Name) -> Resolving {
        let local = self.local;
        Box::pin(async move {
            let found = tokio::net::lookup_host((name.as_str(), 0)).await?;
            Ok(Box::new(admit(found.collect(), local)?.into_iter()) as Addrs)
        })
    }
}

fn admit(found: Vec<SocketAddr>, local: bool) -> Result<Vec<SocketAddr>, String> {
    match found.iter().find(|address| !may_call(address.ip(), local)) {
        Some(address) => Err(format!("the host resolves to {}, which is not a public address", address.ip())),
        None => Ok(found),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn addresses(ips: &[&str]) -> Vec<SocketAddr> {
        ips.iter().map(|ip| SocketAddr::new(ip.parse().unwrap(), 443)).collect()
    }

    #[test]
    fn one_private_answer_among_public_ones_refuses_the_host() {
        assert!(admit(addresses(&["93.184.215.14", "2606:4700::1111"]), false).is_ok());
        assert!(admit(addresses(&["93.184.215.14", "10.0.0.7"]), false).unwrap_err().contains("10.0.0.7"));
    }

    #[test]
    fn a_name_that_resolves_to_loopback_is_admitted_only_locally() {
        assert!(admit(addresses(&["127.0.0.1", "::1"]), true).is_ok());
        assert!(admit(addresses(&["127.0.0.1"]), false).is_err());
    }
}
