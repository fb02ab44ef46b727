//! A reply, before it is turned into a Lambda result or an HTTP response.

use std::time::Duration;

use serde::Serialize;

use crate::render::RenderedPage;

pub struct Reply {
    pub status: u16,
    pub headers: Vec<(&'static str, String)>,
    pub body: String,
}

impl Reply {
    pub fn empty(status: u16) -> Self {
        Self { status, headers: Vec::new(), body: String::new() }
            .with("cache-control", "no-store")
            .with("strict-transport-security", "max-age=31536000")
            .with("x-content-type-options", "nosniff")
    }

    pub fn json(status: u16, body: &impl Serialize) -> Self {
        match serde_json::to_string(body) {
            Ok(body) => Self { body, ..Self::empty(status) }.with("content-type", "application/json"),
            Err(error) => {
                tracing::error!(%error, "a reply could not be written as JSON");
                Self::empty(500)
            }
        }
    }

    /// A page's URL holds a token, so it goes to no other site and into no cache.
    pub fn page(status: u16, page: RenderedPage) -> Self {
        Self { body: page.html, ..Self::empty(status) }
            .with("content-type", "text/html; charset=utf-8")
            .with("content-security-policy", page.content_security_policy)
            .with("referrer-policy", "no-referrer")
            .with("x-frame-options", "DENY")
            .with("x-robots-tag", "noindex")
    }

    pub(super) fn with_retry_after(self, wait: Duration) -> Self {
        self.with("retry-after", whole_seconds(wait).to_string())
    }

    /// Sets a header, in place of any of that name.
    pub fn with(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.headers.retain(|(existing, _)| *existing != name);
        self.headers.push((name, value.into()));
        self
    }
}

/// Rounded up, so that a caller who waits this long is not refused again.
pub(super) fn whole_seconds(wait: Duration) -> u64 {
    (wait.as_secs() + u64::from(wait.subsec_nanos() > 0)).max(1)
}
