//! The caller's IP address, as the gateway reports it.

use std::fmt;
use std::net::{IpAddr, SocketAddr};

use ipnet::Ipv6Net;

use super::Invalid;

/// Unknown for a `sourceIp` that is no address, such as the console's `test-invoke-source-ip`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ClientIp(Option<IpAddr>);

impl ClientIp {
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        let bare = text.trim_start_matches('[').split([']', '%']).next().unwrap_or_default();
        let ip = text.parse::<SocketAddr>().map(|socket| socket.ip()).or_else(|_| bare.parse::<IpAddr>());
        Self(ip.ok().map(|ip| ip.to_canonical()))
    }

    /// One that an app's server gives for a person, which has to be an address.
    pub fn parse_given(text: &str) -> Result<Self, Invalid> {
        Some(Self::parse(text)).filter(|ip| ip.0.is_some()).ok_or_else(|| Invalid::new("ip", "Must be one IP address"))
    }

    pub fn address(self) -> Option<IpAddr> {
        self.0
    }

    /// Whom a limit counts against. One IPv6 subscriber has a whole /64 to rotate through.
    pub fn network(self) -> String {
        match self.0 {
            Some(IpAddr::V6(ip)) => Ipv6Net::new_assert(ip, 64).trunc().to_string(),
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for ClientIp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(ip) => ip.fmt(f),
            None => f.write_str("unknown"),
        }
    }
}
