//! Random tokens, and the hashes under which they are stored.

use rand::RngExt;
use rand::distr::Alphanumeric;
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// 32 random letters and digits: 190 bits that no mail client will re-encode.
#[derive(Debug, Clone)]
pub struct Token(SecretString);

impl Token {
    pub const LENGTH: usize = 32;

    pub fn generate() -> Self {
        Self(rand::rng().sample_iter(Alphanumeric).take(Self::LENGTH).map(char::from).collect::<String>().into())
    }

    pub fn parse(text: &str) -> Option<Self> {
        let text = Self::unwrap_punctuation(text);
        (text.len() == Self::LENGTH && text.bytes().all(|b| b.is_ascii_alphanumeric())).then(|| Self(text.into()))
    }

    /// Mail clients take a sentence's full stop or bracket for part of the link before it.
    pub(crate) fn unwrap_punctuation(text: &str) -> &str {
        text.trim().trim_end_matches(['.', ',', ';', ')', ']', '>'])
    }

    pub fn hash(&self) -> TokenHash {
        TokenHash::of(self.expose())
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

/// SHA-256, in lower-case hex.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TokenHash(String);

impl TokenHash {
    pub(crate) fn of(text: &str) -> Self {
        Self(hex::encode(Sha256::digest(text)))
    }

    pub(crate) fn from_hex(text: &str) -> Option<Self> {
        (text.len() == 64 && text.bytes().all(|b| b.is_ascii_hexdigit())).then(|| Self(text.to_ascii_lowercase()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl PartialEq for TokenHash {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_bytes().ct_eq(other.0.as_bytes()).into()
    }
}
