//! Passwords, their rule and their Argon2id hashes.

use std::sync::{LazyLock, Mutex, PoisonError};

use argon2::password_hash::phc;
use argon2::{Algorithm, Argon2, Block, Params, Version};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;

use super::Invalid;
use crate::{Error, Result};

const PARAMS: Params = match Params::new(19 * 1024, 2, 1, None) {
    Ok(params) => params,
    Err(_) => panic!("the Argon2 parameters are out of range"),
};

/// Each hash takes 19 MiB, and more of them at once than there are cores would finish no sooner.
static CORES: LazyLock<Semaphore> =
    LazyLock::new(|| Semaphore::new(std::thread::available_parallelism().map_or(1, usize::from)));

/// The memory of finished hashes. glibc does not reuse a freed block of this size and alignment, so
/// allocating one for each hash makes a process grow to ten times what it needs.
static SPARE_MEMORY: LazyLock<Mutex<Vec<Vec<Block>>>> =
    LazyLock::new(|| Mutex::new(vec![vec![Block::default(); PARAMS.block_count()]]));

#[derive(Debug, Clone, Copy)]
pub struct PasswordPolicy {
    /// Whether four classes of characters are asked for, and fewer characters in return.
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
            Err(Invalid::new(
                "password",
                format!(
                    "Password must be at least {least} characters with uppercase, lowercase, number, and special character"
                ),
            ).against(least))
        } else if !self.classes && length < least {
            Err(Invalid::new("min", format!("Password must be at least {least} characters")).against(least))
        } else {
            Ok(Password::offered(text))
        }
    }
}

#[derive(Debug, Clone)]
pub struct Password(SecretString);

impl Password {
    /// A password given to sign in, which no rule applies to: the policy may have changed since it was set.
    /// Keyboards differ in how they compose an accented letter, so it is put in NFC.
    pub fn offered(text: &str) -> Self {
        Self(text.nfc().collect::<String>().into())
    }

    /// Has the kernel hand over the first hash's memory, on another thread, while a function starts.
    /// If no thread is to be had, the first hash does that itself.
    pub fn prepare_to_hash() {
        drop(std::thread::Builder::new().spawn(|| LazyLock::force(&SPARE_MEMORY)));
    }

    pub async fn hash(&self) -> Result<PasswordHash> {
        let salt = phc::Salt::new(&rand::random::<[u8; 16]>()).map_err(failed)?;
        let hash = phc::PasswordHash {
            algorithm: Algorithm::Argon2id.ident(),
            version: Some(Version::V0x13.into()),
            params: (&PARAMS).try_into().map_err(failed)?,
            salt: Some(salt),
            hash: Some(self.derive(PARAMS, salt).await?),
        };
        Ok(PasswordHash(hash.to_string()))
    }

    /// Does the same work whether or not there is a hash to compare with.
    pub async fn matches(&self, stored: Option<&PasswordHash>) -> Result<bool> {
        let Some(stored) = stored else {
            return self.hash().await.map(|_| false);
        };
        let stored = phc::PasswordHash::new(&stored.0).map_err(failed)?;
        let (salt, expected) = stored.salt.zip(stored.hash).ok_or_else(|| failed("the stored hash is incomplete"))?;
        // `Output` compares in constant time.
        Ok(self.derive(Params::try_from(&stored).map_err(failed)?, salt).await? == expected)
    }

    async fn derive(&self, params: Params, salt: phc::Salt) -> Result<phc::Output> {
        let core = CORES.acquire().await;
        let password = self.0.clone();
        let work = move || {
            let _core = core;
            let spare = || SPARE_MEMORY.lock().unwrap_or_else(PoisonError::into_inner);
            let (mut memory, mut output) = (spare().pop().unwrap_or_default(), [0; Params::DEFAULT_OUTPUT_LEN]);
            memory.resize(params.block_count(), Block::default());
            let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
            let derived = argon2.hash_password_into_with_memory(
                password.expose_secret().as_bytes(),
                &salt,
                &mut output,
                &mut memory,
            );
            // The first blocks would let a guess be tested without the memory-hard work.
            memory.fill(Block::default());
            spare().push(memory);
            derived.map_err(failed).and_then(|()| phc::Output::new(&output).map_err(failed))
        };
        tokio::task::spawn_blocking(work).await.map_err(failed)?
    }
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::internal("hashing a password", cause)
}

/// A PHC string.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PasswordHash(String);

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
        assert_eq!(SPARE_MEMORY.lock().unwrap().len(), 1);
    }
}
