//! Asks DNS whether a domain takes mail at all, by RFC 5321, section 5.1, and RFC 7505.

use std::net::SocketAddr;
use std::time::Duration;

use aws_config::SdkConfig;
use hickory_resolver::config::{NameServerConfig, ResolveHosts, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::{RData, RecordType};
use hickory_resolver::{Resolver, TokioResolver};
use mailproof_shared::aws;
use mailproof_shared::settings::{SettingError, Variables};
use mailproof_shared::values::Address;

const SWITCH: &str = "MAILPROOF_CHECK_DOMAINS";
const PATIENCE: Duration = Duration::from_secs(2);
const RESERVED: [&str; 5] = ["example", "invalid", "local", "localhost", "test"];

/// The resolver keeps each answer for as long as DNS allows.
pub struct Domains(TokioResolver);

impl Domains {
    /// None if the check is off. By default it is on where the table is at AWS, unless mail goes to an SMTP server,
    /// which may know names that public DNS does not.
    pub fn new(vars: &Variables, config: &SdkConfig, uses_smtp: bool) -> Result<Option<Self>, SettingError> {
        let by_default = !uses_smtp && aws::endpoint(vars, config, "DYNAMODB").is_none();
        let server = vars.parsed("MAILPROOF_DNS_SERVER", str::parse::<SocketAddr>)?;
        if !vars.choice(SWITCH, &[("true", true), ("false", false)])?.unwrap_or(by_default) {
            return Ok(None);
        }
        let builder = server.map_or_else(Resolver::builder_tokio, |server| {
            let mut own = NameServerConfig::udp_and_tcp(server.ip());
            own.connections.iter_mut().for_each(|connection| connection.port = server.port());
            Ok(Resolver::builder_with_config(
                ResolverConfig::from_name_servers(vec![own]),
                TokioRuntimeProvider::default(),
            ))
        });
        let resolver = builder.and_then(|mut builder| {
            let options = builder.options_mut();
            options.use_hosts_file = ResolveHosts::Never;
            // A domain that has just been set up is not refused for long.
            (options.negative_min_ttl, options.negative_max_ttl) =
                (Some(Duration::from_secs(30)), Some(Duration::from_secs(300)));
            builder.build()
        });
        resolver.map(|resolver| Some(Self(resolver))).map_err(|cause| SettingError::new(SWITCH, cause))
    }

    /// Why no mail can reach the address. None if it can, or if DNS does not say in time.
    pub async fn why_unreachable(&self, address: &Address) -> Option<String> {
        let why = match RESERVED.iter().any(|name| address.is_under(name)) {
            true => "is a reserved name",
            false if address.is_simulated() => return None,
            false => {
                tokio::time::timeout(PATIENCE, Box::pin(self.ask(&format!("{}.", address.domain())))).await.ok()??
            }
        };
        Some(format!("The domain {} {why}", address.domain()))
    }

    async fn ask(&self, name: &str) -> Option<&'static str> {
        match self.0.lookup(name, RecordType::MX).await {
            Ok(found) => {
                let hosts =
                    found.answers().iter().filter_map(|it| if let RData::MX(mx) = &it.data { Some(mx) } else { None });
                let are_null: Vec<bool> = hosts.map(|mx| mx.exchange.is_root()).collect();
                (are_null == [true]).then_some("takes no mail: it has a null MX record")
            }
            Err(error) if error.is_nx_domain() => Some("does not exist"),
            // With no MX record, the domain is its own mail host.
            Err(error) if error.is_no_records_found() => {
                let lacks =
                    async |kind| self.0.lookup(name, kind).await.is_err_and(|error| error.is_no_records_found());
                (lacks(RecordType::A).await && lacks(RecordType::AAAA).await).then_some("has no mail server")
            }
            Err(_) => None,
        }
    }
}
