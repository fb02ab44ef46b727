//! The public key with which SendGrid signs its event webhook.

use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1, ParsedPublicKey, UnparsedPublicKey};
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;

use super::Invalid;

#[derive(Debug, Clone)]
pub struct EventKey(Vec<u8>);

impl EventKey {
    /// Base64 of a SubjectPublicKeyInfo, as SendGrid shows it.
    pub fn parse(text: &str) -> Result<Self, Invalid> {
        let key = STANDARD.decode(text).ok().filter(|key| ParsedPublicKey::new(&ECDSA_P256_SHA256_ASN1, key).is_ok());
        key.map(Self).ok_or_else(|| Invalid::new("key", "must be the verification key that SendGrid shows, in base64"))
    }

    pub fn has_signed(&self, timestamp: &str, body: &[u8], signature: &str) -> bool {
        let (key, message) =
            (UnparsedPublicKey::new(&ECDSA_P256_SHA256_ASN1, &self.0), [timestamp.as_bytes(), body].concat());
        STANDARD.decode(signature).is_ok_and(|signature| key.verify(&message, &signature).is_ok())
    }
}
