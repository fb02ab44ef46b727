//! The caller's IP address behind a CDN.
//!
//! The gateway can still be reached directly, where any header can be forged. So the CDN's word counts only beside its secret.

use aws_config::SdkConfig;
use reqwest::header::{HeaderMap, HeaderName};
use secrecy::ExposeSecret;

use crate::aws;
use crate::settings::{SettingError, Variables};
use crate::values::{ClientIp, TokenHash};

const HEADER: &str = "MAILPROOF_PROXY_IP_HEADER";
const SECRET: &str = "MAILPROOF_PROXY_SECRET";

pub(crate) struct Proxy {
    header: HeaderName,
    /// Two during a change.
    secrets: Vec<TokenHash>,
}

impl Proxy {
    pub async fn load(vars: &Variables, config: &SdkConfig) -> Result<Option<Self>, SettingError> {
        match (vars.parsed(HEADER, str::parse::<HeaderName>)?, aws::credential(vars, config, SECRET).await?) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(SettingError::new(HEADER, format!("must be set together with {SECRET}"))),
            (Some(_), None) => Err(SettingError::new(SECRET, format!("must be set together with {HEADER}"))),
            (Some(header), Some(text)) => {
                let secrets =
                    text.expose_secret().split(|c: char| c == ',' || c.is_whitespace()).filter(|it| !it.is_empty());
                Ok(Some(Self { header, secrets: secrets.map(TokenHash::of).collect() }))
            }
        }
    }

    /// None if the request has not come through the proxy, or that names nobody.
    pub fn caller(&self, headers: &HeaderMap) -> Option<ClientIp> {
        let shown = TokenHash::of(headers.get("x-mailproof-proxy-secret")?.to_str().ok()?.trim());
        let value = headers.get_all(&self.header).iter().next_back().filter(|_| self.secrets.contains(&shown))?;
        // Of a list, only the last entry is the proxy's own.
        let entry = value.to_str().ok()?.rsplit(',').next()?;
        // CloudFront adds the port without brackets, and an IPv6 address with it can pass for another address.
        let address = if self.header == "cloudfront-viewer-address" { entry.rsplit_once(':')?.0 } else { entry };
        ClientIp::parse_given(address).ok()
    }
}
