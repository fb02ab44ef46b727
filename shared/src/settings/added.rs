//! The settings that came after `Settings` was released. That type cannot gain a member.

use super::variables::{SettingError, Variables};

#[derive(Debug)]
#[doc(hidden)]
#[non_exhaustive]
pub struct AddedSettings {
    /// Mails for one app and purpose, in the IP limits' window, that have not led to a success.
    pub verifications_per_ip: u32,
    pub has_brake: bool,
}

impl AddedSettings {
    pub fn read(vars: &Variables) -> Result<Self, SettingError> {
        let count = |name: &str, default: u32| vars.number(name, default, 1..=1_000_000_000);
        let sign_ups_per_ip = count("MAILPROOF_SIGNUPS_PER_IP", 5)?;
        Ok(Self {
            verifications_per_ip: count("MAILPROOF_VERIFICATIONS_PER_IP", sign_ups_per_ip.max(50))?,
            has_brake: vars.choice_or_first("MAILPROOF_BRAKE", &[("true", true), ("false", false)])?,
        })
    }
}
