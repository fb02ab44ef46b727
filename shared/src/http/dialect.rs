//! The wire formats. A route declares its own, and its errors come in that format's envelope.

use crate::settings::ApiName;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Link,
    Code,
    Onboarding,
    Form,
    Admin,
    Page,
    Verification,
    Twilio,
    OAuth,
    Console,
}

/// Chooses the error format for an unknown path. The function that gets such paths knows only its own routes.
const PATH_PREFIXES: &[(Dialect, &[&str])] = &[
    (Dialect::Link, &["/api/v1/auth", "/.well-known/"]),
    (Dialect::Code, &["/api/v1/"]),
    (Dialect::Page, &["/v1/check-", "/v1/resend-email", "/v1/verify-email", "/v1/not-me"]),
    (Dialect::Verification, &["/v1/verifications", "/v1/redemptions", "/v1/cancellations"]),
    (Dialect::Twilio, &["/v2/Services"]),
    (Dialect::Onboarding, &["/v2/"]),
    (
        Dialect::Admin,
        &[
            "/api/Cancellations",
            "/api/Customers",
            "/api/Limits",
            "/api/Lookup",
            "/api/SlowedSources",
            "/api/Stats",
            "/api/Verifications",
            "/api/SendGridEvents",
            "/api/Suppressions",
            "/api/WebhookFailures",
            "/oauth/token",
        ],
    ),
    (Dialect::OAuth, &["/oauth2/"]),
    (Dialect::Console, &["/console"]),
    (Dialect::Form, &["/oauth/", "/access/"]),
    (Dialect::Page, &["/verify-email", "/resend-verification", "/not-me", "/invitation"]),
    (Dialect::Page, &["/forgot-password", "/reset-password", "/undo-email-change"]),
];

impl Dialect {
    /// Its routes are served while any of these APIs is turned on, unless a route names others.
    pub(super) fn apis(self) -> &'static [ApiName] {
        match self {
            Self::Link => &[ApiName::Link],
            Self::Code => &[ApiName::Code],
            Self::Onboarding => &[ApiName::Onboarding],
            Self::Form => &[ApiName::Form],
            Self::Admin | Self::OAuth | Self::Console => &[ApiName::Admin],
            Self::Page => ApiName::WITH_LINKS,
            Self::Verification => &[ApiName::Verifications],
            Self::Twilio => &[ApiName::Twilio],
        }
    }

    /// Whether other origins' pages may read its replies. A key never belongs in a browser.
    pub(super) fn has_cors(self) -> bool {
        !matches!(self, Self::Page | Self::Console | Self::Verification | Self::Twilio)
    }

    /// The best guess for a path that no route declares, so that even its 404 suits the caller.
    pub fn of(path: &str) -> Option<Self> {
        let is_near = |prefixes: &[&str]| prefixes.iter().any(|prefix| path.starts_with(prefix));
        PATH_PREFIXES.iter().find(|(_, prefixes)| is_near(prefixes)).map(|(dialect, _)| *dialect)
    }
}
