//! Passwords, their rule and their hashes.

use std::sync::LazyLock;

use argon2::password_hash::phc;
use argon2::{Algorithm, Argon2, Version};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

use super::Invalid;
use super::hash_form::{FIREBASE, ImportedHash, ParsedHash};
use super::hashing::{PARAMS, SPARE_MEMORY, failed, run_argon2, run_blocking};
use crate::Result;

#[derive(Debug, Clone, Copy)]
pub struct PasswordPolicy {
    /// Whether upper case, lower case, a digit and a symbol are required. The minimum length is then shorter.
    pub classes: bool,
    pub max_length: usize,
}

impl PasswordPolicy {
    pub(crate) const DEFAULT_MAX_LENGTH: usize = 256;

    pub(crate) fn min_length(&self) -> usize {
        if self.classes { 8 } else { 15 }
    }

    /// A password that is about to be set.
    pub fn parse(&self, text: &str) -> Result<Password, Invalid> {
        let (length, least) = (text.chars().count(), self.min_length());
        let has = |class: fn(char) -> bool| text.chars().any(class);
        let has_classes = has(char::is_uppercase)
            && has(char::is_lowercase)
            && has(char::is_numeric)
            && has(|c| !c.is_alphanumeric());
        if length > self.max_length {
            Err(Invalid::new("max", format!("Password must be at most {} characters", self.max_length))
                .against(self.max_length))
        } else if self.classes && (length < least || !has_classes) {
            let classes = "uppercase, lowercase, number, and special character";
            let reason = format!("Password must be at least {least} characters with {classes}");
            Err(Invalid::new("password", reason).against(least))
        } else if !self.classes && length < least {
            Err(Invalid::new("min", format!("Password must be at least {least} characters")).against(least))
        } else {
            Ok(Password::offered(text))
        }
    }
}

#[derive(Debug, Clone)]
pub struct Password {
    /// As typed, which is what imported hashes were made from.
    typed: SecretString,
    /// Keyboards differ in how they compose an accented letter, so Mailproof hashes the NFC form.
    composed: SecretString,
}

impl Password {
    /// A password given to sign in, which no rule applies to: the policy may have changed since it was set.
    pub fn offered(text: &str) -> Self {
        Self { typed: text.into(), composed: text.nfc().collect::<String>().into() }
    }

    /// Allocates the first hash's memory on another thread while a function starts.
    /// If no thread can be started, the first hash allocates it.
    pub fn prepare_to_hash() {
        drop(std::thread::Builder::new().spawn(|| LazyLock::force(&SPARE_MEMORY)));
    }

    pub async fn hash(&self) -> Result<PasswordHash> {
        let salt = phc::Salt::new(&rand::random::<[u8; 16]>()).map_err(failed)?;
        let (argon2, password) = (Argon2::new(Algorithm::Argon2id, Version::V0x13, PARAMS), self.composed.clone());
        let output = run_blocking(move || run_argon2(&argon2, password.expose_secret().as_bytes(), &salt)).await?;
        let hash = phc::PasswordHash {
            algorithm: Algorithm::Argon2id.ident(),
            version: Some(Version::V0x13.into()),
            params: (&PARAMS).try_into().map_err(failed)?,
            salt: Some(salt),
            hash: Some(phc::Output::new(&output.map_err(failed)?).map_err(failed)?),
        };
        Ok(PasswordHash(hash.to_string()))
    }

    /// With no hash to compare with, it does the work that one of Mailproof's own would take.
    pub async fn matches(&self, stored: Option<&PasswordHash>) -> Result<bool> {
        let parsed = stored.map(|stored| ParsedHash::parse(&stored.0));
        let form = parsed.and_then(|it| it.inspect_err(|why| tracing::error!(%why, "a stored hash is unusable")).ok());
        // Another system may have had Mailproof's parameters, so such a hash can be of either spelling.
        let mut spellings = vec![self.typed.clone()];
        if form.as_ref().is_none_or(ParsedHash::is_ours) && self.composed.expose_secret() != self.typed.expose_secret()
        {
            spellings.insert(0, self.composed.clone());
        }
        let Some(form) = form else {
            for _ in spellings {
                self.hash().await?;
            }
            return Ok(false);
        };
        run_blocking(move || spellings.iter().any(|spelling| form.matches(spelling.expose_secret().as_bytes()))).await
    }
}

/// A PHC string, or until its owner's first login, a hash as another system wrote it.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PasswordHash(String);

impl PasswordHash {
    /// Also gives Firebase's signer key, which is a secret of the whole project and is not stored in the open.
    pub(crate) fn without_key(imported: &ImportedHash) -> (Self, Option<&str>) {
        let parts = imported.0.strip_prefix(FIREBASE).and_then(|rest| rest.split_once(",sk="));
        match parts.and_then(|(settings, rest)| Some((settings, rest.split_once('$')?))) {
            Some((settings, (key, rest))) => (Self(format!("{FIREBASE}{settings}${rest}")), Some(key)),
            None => (Self(imported.0.clone()), None),
        }
    }

    pub(crate) fn needs_key(&self) -> bool {
        self.0.starts_with(FIREBASE)
    }

    /// Undoes [`Self::without_key`].
    pub(crate) fn with_key(&self, key: &str) -> Self {
        let rest = self.0.trim_start_matches(FIREBASE).replacen('$', &format!(",sk={key}$"), 1);
        Self(format!("{FIREBASE}{rest}"))
    }

    pub(crate) fn is_foreign(&self) -> bool {
        !ParsedHash::parse(&self.0).is_ok_and(|form| form.is_ours())
    }

    pub fn expose(&self) -> &str {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use argon2::password_hash::{PasswordHasher, PasswordVerifier};

    use super::*;

    #[tokio::test]
    async fn hashes_made_in_reused_memory_agree_with_the_librarys_own_both_ways() {
        let (password, other) = (Password::offered("SecurePass123!"), Password::offered("SecurePass123?"));
        for _ in 0..2 {
            let ours = phc::PasswordHash::new(&password.hash().await.unwrap().0).unwrap();
            assert!(Argon2::default().verify_password(b"SecurePass123!", &ours).is_ok());
        }
        let theirs: phc::PasswordHash = Argon2::default().hash_password(b"SecurePass123!").unwrap();
        let theirs = PasswordHash(theirs.to_string());
        assert!(password.matches(Some(&theirs)).await.unwrap());
        assert!(!other.matches(Some(&theirs)).await.unwrap());
        assert!(SPARE_MEMORY.lock().unwrap().len() <= std::thread::available_parallelism().unwrap().get());
    }
}
