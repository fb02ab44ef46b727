//! The wire formats. A route declares its own, and its errors come in that format's envelope.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Link,
    Code,
    Onboarding,
    Form,
    Admin,
    Page,
}

/// Where a mistyped path is likely to have been meant for. The function that gets such paths knows no routes but its own.
const NEIGHBOURHOODS: &[(Dialect, &[&str])] = &[
    (Dialect::Link, &["/api/v1/auth", "/.well-known/"]),
    (Dialect::Code, &["/api/v1/"]),
    (Dialect::Onboarding, &["/v2/"]),
    (Dialect::Admin, &["/api/Customers", "/api/Suppressions", "/api/WebhookFailures", "/oauth/token"]),
    (Dialect::Form, &["/oauth/", "/access/"]),
    (Dialect::Page, &["/verify-email", "/resend-verification", "/not-me", "/invitation"]),
    (Dialect::Page, &["/forgot-password", "/reset-password", "/undo-email-change"]),
];

impl Dialect {
    /// The best guess for a path that no route declares, so that even its 404 suits the caller.
    pub fn of(path: &str) -> Option<Self> {
        let is_near = |prefixes: &[&str]| prefixes.iter().any(|prefix| path.starts_with(prefix));
        NEIGHBOURHOODS.iter().find(|(_, prefixes)| is_near(prefixes)).map(|(dialect, _)| *dialect)
    }
}
