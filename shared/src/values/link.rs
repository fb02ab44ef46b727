//! Where links in mail may point, and how they are put together.

use std::net::IpAddr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use url::{Position, Url};

use super::Invalid;

/// Keeps a link, with its token and address, inside the 998 bytes that a line of mail may have.
const MAX_BASE_BYTES: usize = 512;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// An absolute `http` or `https` URL with no user name or password.
pub fn parse_web_url(text: &str) -> Result<Url, Invalid> {
    let invalid = |reason: &str| Invalid::new("url", format!("Invalid URL: {reason}"));
    let url = Url::parse(text.trim()).map_err(|cause| invalid(&cause.to_string()))?;
    if !matches!(url.scheme(), "http" | "https") {
        Err(invalid("it must start with https:// or http://"))
    } else if !url.username().is_empty() || url.password().is_some() {
        Err(invalid("it must not hold a user name or password"))
    } else if url.as_str().len() + 2 * url.as_str().matches(['?', '#']).count() > MAX_BASE_BYTES {
        // A link may have to percent-encode each of those two.
        Err(invalid(&format!("it is longer than {MAX_BASE_BYTES} bytes")))
    } else {
        Ok(url)
    }
}

pub fn is_loopback(url: &Url) -> bool {
    url.host_str().is_some_and(|host| is_loopback_host(host.trim_matches(['[', ']'])))
}

pub fn is_loopback_host(host: &str) -> bool {
    host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

/// Scheme, host and port, compared exactly.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Origin(String);

impl Origin {
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let url = parse_web_url(text)?;
        if &url[Position::BeforePath..] != "/" || text.contains('*') {
            let reason = "An origin is a scheme, a host and a port, with no path and no wildcard";
            return Err(Invalid::new("origin", reason));
        }
        Ok(Self::of(&url))
    }

    pub fn of(url: &Url) -> Self {
        Self(url.origin().ascii_serialization())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// A URL that links are built on. Its own path, query and fragment are kept; docs/api.md gives the rule.
#[derive(Debug, Clone)]
pub struct LinkBase(Url);

impl LinkBase {
    /// The caller must make sure that the URL is the operator's own or at an allowed origin.
    pub fn trusted(url: Url) -> Self {
        Self(url)
    }

    /// The link to `page` below the base, or to the base itself if `page` is empty.
    pub fn link(&self, page: &str, parameters: &[(&str, &str)]) -> String {
        let below = |path: &str| match page {
            "" => path.to_owned(),
            _ => format!("{}/{page}", path.trim_end_matches('/')),
        };
        let path = &self.0[..Position::AfterPath];
        let own_query = self.0.query().unwrap_or_default();
        let fragment = self.0.fragment().unwrap_or_default();
        let (route, route_query) = fragment.split_once('?').unwrap_or((fragment, ""));

        // The base's own parameters go if they have one of our names, or they would shadow ours.
        let is_ours = |pair: &str| {
            let name = percent_decode_str(pair.split('=').next().unwrap_or_default()).decode_utf8_lossy();
            parameters.iter().any(|(ours, _)| *ours == name)
        };
        let kept = own_query.split('&').chain(route_query.split('&')).filter(|pair| !pair.is_empty() && !is_ours(pair));
        let ours = parameters.iter().map(|(name, value)| format!("{name}={}", utf8_percent_encode(value, RESERVED)));
        let query = kept.map(escape_delimiters).chain(ours).collect::<Vec<_>>().join("&");
        let route = &*escape_delimiters(route);

        let is_route = route.starts_with('/') || route.starts_with("!/");
        match (is_route, route) {
            (true, _) if own_query.is_empty() => format!("{path}#{}?{query}", below(route)),
            (true, _) => format!("{path}?{query}#{}", below(route)),
            (false, "") => format!("{}?{query}", below(path)),
            (false, anchor) => format!("{}?{query}#{anchor}", below(path)),
        }
    }

    /// The base with no final slash, as JWTs name their issuer.
    pub fn as_str(&self) -> &str {
        self.0.as_str().trim_end_matches('/')
    }

    pub(crate) fn url(&self) -> &Url {
        &self.0
    }

    pub fn origin(&self) -> Origin {
        Origin::of(&self.0)
    }
}

/// A second `?` or `#` would cut our parameters off from the query that they are put in.
fn escape_delimiters(part: &str) -> String {
    part.replace('?', "%3F").replace('#', "%23")
}
