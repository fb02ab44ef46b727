//! A value that only the master secret opens.

use serde::{Deserialize, Serialize};

/// `<key id>.<base64url of nonce, ciphertext and tag>`, by AES-256-GCM.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Sealed(pub(crate) String);

impl Sealed {
    pub fn key_id(&self) -> &str {
        self.0.split('.').next().unwrap_or_default()
    }
}
