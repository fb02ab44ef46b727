//! A verification's id, and the keys that open the verification API.

use std::fmt;

use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{TokenHash, random_hex};

/// 32 hex digits, of which the last 8 are a checksum that covers the app's id. So another app's id is rejected
/// without a read, and can be told apart from a deleted one.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct VerificationId(String);

impl VerificationId {
    pub(crate) fn generate(app: &str) -> Self {
        Self::with_checksum(&random_hex::<12>(), app)
    }

    /// From `ver_…`, if it is one of `app`'s.
    pub fn parse(text: &str, app: &str) -> Option<Self> {
        Self::of_app(text.strip_prefix("ver_")?, app)
    }

    /// From Twilio's `VE…`, likewise.
    pub fn parse_sid(text: &str, app: &str) -> Option<Self> {
        Self::of_app(&text.strip_prefix("VE")?.to_ascii_lowercase(), app)
    }

    /// From the start of a token, with what follows it.
    pub(crate) fn split_off(token: &str) -> Option<(Self, &str)> {
        let (digits, rest) = token.split_at_checked(32)?;
        digits.bytes().all(|b| b.is_ascii_hexdigit()).then(|| (Self(digits.to_owned()), rest))
    }

    pub fn digits(&self) -> &str {
        &self.0
    }

    fn of_app(digits: &str, app: &str) -> Option<Self> {
        Some(Self::with_checksum(digits.get(..24)?, app)).filter(|id| id.0 == digits)
    }

    fn with_checksum(random: &str, app: &str) -> Self {
        Self(format!("{random}{}", hex::encode(&Sha256::digest(format!("{app}|{random}"))[..4])))
    }
}

impl fmt::Display for VerificationId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ver_{}", self.0)
    }
}

/// `mpk_` and 32 hex digits. The digits alone are its form as a Twilio auth token. A test key has `test_` before
/// the digits, which is hashed with them, so neither kind of key can be turned into the other.
#[derive(Debug)]
pub struct KeySecret(SecretString);

impl KeySecret {
    const PREFIX: &str = "mpk_";
    const TEST: &str = "test_";

    pub(crate) fn generate(is_test: bool) -> Self {
        Self(format!("{}{}", if is_test { Self::TEST } else { "" }, random_hex::<16>()).into())
    }

    pub(crate) fn parse(text: &str) -> Option<Self> {
        let secret = text.strip_prefix(Self::PREFIX).unwrap_or(text);
        let digits = secret.strip_prefix(Self::TEST).unwrap_or(secret);
        (digits.len() == 32 && digits.bytes().all(|b| b.is_ascii_hexdigit())).then(|| Self(secret.into()))
    }

    pub(crate) fn is_test(text: &str) -> bool {
        Self::parse(text).is_some_and(|key| key.expose_auth_token().starts_with(Self::TEST))
    }

    pub(crate) fn hash(&self) -> TokenHash {
        TokenHash::of(self.expose_auth_token())
    }

    pub fn expose(&self) -> String {
        format!("{}{}", Self::PREFIX, self.expose_auth_token())
    }

    pub fn expose_auth_token(&self) -> &str {
        self.0.expose_secret()
    }
}

/// An id in Twilio's shape that stands for `name`, such as `AC…` and `VA…` for an app. It is no secret.
pub fn twilio_sid(prefix: &str, name: &str) -> String {
    format!("{prefix}{}", hex::encode(&Sha256::digest(format!("{prefix}|{name}"))[..16]))
}
