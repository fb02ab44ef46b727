//! The APIs that a stack can close.

use super::variables::{SettingError, Variables};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ApiName {
    Verifications,
    Twilio,
    Link,
    Code,
    Onboarding,
    Form,
    Admin,
}

const NAMES: [(&str, ApiName); 7] = [
    ("verifications", ApiName::Verifications),
    ("twilio", ApiName::Twilio),
    ("link", ApiName::Link),
    ("code", ApiName::Code),
    ("onboarding", ApiName::Onboarding),
    ("form", ApiName::Form),
    ("admin", ApiName::Admin),
];

impl ApiName {
    pub const ALL: &[Self] =
        &[Self::Verifications, Self::Twilio, Self::Link, Self::Code, Self::Onboarding, Self::Form, Self::Admin];

    /// Those whose accounts have passwords, and so need sign-in and reset.
    pub const WITH_PASSWORDS: &[Self] = &[Self::Link, Self::Code];
    /// Those that can mail an account a verification link, and so need its pages.
    pub(crate) const WITH_LINKS: &[Self] = &[Self::Link, Self::Code, Self::Form, Self::Admin];

    pub(super) fn open(vars: &Variables) -> Result<Vec<Self>, SettingError> {
        let listed = vars.list("MAILPROOF_APIS", |word| {
            let known = NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
            known.map(|(_, api)| *api).ok_or_else(|| format!("the APIs are {}", NAMES.map(|(name, _)| name).join(", ")))
        })?;
        Ok(if listed.is_empty() { NAMES.map(|(_, api)| api).into() } else { listed })
    }
}
