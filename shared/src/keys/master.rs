//! One version of the master secret, and what is derived from it.

use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::error::Unspecified;
use aws_lc_rs::{hkdf, hmac};
use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use secrecy::{ExposeSecret, SecretString};

use crate::values::Sealed;
use crate::{Error, Result};

pub const MIN_SECRET_LENGTH: usize = 32;

/// The labels passed to [`MasterKey::derive`] are part of the stored format.
pub(crate) struct MasterKey {
    pub id: String,
    root: hkdf::Prk,
}

impl MasterKey {
    pub fn new(secret: &SecretString) -> Result<Self> {
        if secret.expose_secret().len() < MIN_SECRET_LENGTH {
            let reason = format!("the master secret must have at least {MIN_SECRET_LENGTH} characters");
            return Err(Error::Internal(reason));
        }
        let root = hkdf::Salt::new(hkdf::HKDF_SHA256, b"mailproof").extract(secret.expose_secret().as_bytes());
        let mut key = Self { id: String::new(), root };
        key.id = hex::encode(&key.derive("key id")?[..6]);
        Ok(key)
    }

    pub fn derive(&self, label: &str) -> Result<[u8; 32]> {
        let mut key = [0; 32];
        let info = [label.as_bytes()];
        self.root
            .expand(&info, hkdf::HKDF_SHA256)
            .and_then(|okm| okm.fill(&mut key))
            .map_err(failed("deriving a key"))?;
        Ok(key)
    }

    pub fn mac(&self, label: &str, message: &str) -> Result<String> {
        let key = hmac::Key::new(hmac::HMAC_SHA256, &self.derive(label)?);
        Ok(URL_SAFE_NO_PAD.encode(hmac::sign(&key, message.as_bytes())))
    }

    /// `context` is authenticated, so a sealed value opens only in the record that it was made for.
    pub fn seal(&self, context: &str, mut bytes: Vec<u8>) -> Result<Sealed> {
        let nonce =
            self.cipher()?.seal_in_place_append_tag(Aad::from(context), &mut bytes).map_err(failed("sealing"))?;
        let nonce: &[u8; NONCE_LEN] = nonce.as_ref();
        Ok(Sealed(format!("{}.{}", self.id, URL_SAFE_NO_PAD.encode([nonce, &bytes[..]].concat()))))
    }

    pub fn open(&self, context: &str, sealed: &Sealed) -> Result<Vec<u8>> {
        let cipher = self.cipher()?;
        let open = || {
            let mut bytes = URL_SAFE_NO_PAD.decode(sealed.0.split_once('.')?.1).ok()?;
            let (nonce, body) = bytes.split_at_mut_checked(NONCE_LEN)?;
            let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
            Some(cipher.open_in_place(nonce, Aad::from(context), body).ok()?.to_vec())
        };
        open().ok_or_else(|| Error::Internal("a sealed value is damaged, or belongs to another record".to_owned()))
    }

    fn cipher(&self) -> Result<RandomizedNonceKey> {
        RandomizedNonceKey::new(&AES_256_GCM, &self.derive("seal")?).map_err(failed("making a cipher"))
    }
}

fn failed(doing: &'static str) -> impl Fn(Unspecified) -> Error {
    move |cause| Error::internal(doing, cause)
}
