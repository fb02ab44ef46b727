//! The RSA keys behind access tokens and proofs, which other systems check through the JWKS.

use std::time::Duration;

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{KeyPair, KeySize, PublicKeyComponents};
use aws_lc_rs::signature::KeyPair as _;
use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Keyring;
use super::jwt::{has_expired, validation};
use crate::clock::Timestamp;
use crate::records::{Record, SigningKey};
use crate::table::{Change, Stored, Table, until_settled};
use crate::values::random_hex;
use crate::{Error, Result};

pub const SIGNED_LIFETIME: Duration = Duration::from_secs(900);
/// An app id cannot hold a colon, so no proof has this audience.
pub const ACCESS_AUDIENCE: &str = "mailproof:access";

/// A JSON Web Key.
#[derive(Debug, Clone, Serialize, JsonSchema)]
pub struct PublicKey {
    kty: &'static str,
    r#use: &'static str,
    alg: &'static str,
    kid: String,
    n: String,
    e: String,
}

impl PublicKey {
    fn of(record: &SigningKey) -> Self {
        let (kid, n, e) = (record.id.clone(), record.modulus.clone(), record.exponent.clone());
        Self { kty: "RSA", r#use: "sig", alg: "RS256", kid, n, e }
    }
}

/// The keys as of one moment.
pub struct Signer {
    /// Of the key that signs.
    pub public: PublicKey,
    private: EncodingKey,
    /// Those that will sign, or whose tokens may still be live.
    others: Vec<PublicKey>,
}

#[derive(Serialize, Deserialize)]
struct Payload<T> {
    iss: String,
    aud: String,
    iat: u64,
    exp: u64,
    jti: String,
    #[serde(flatten)]
    claims: T,
}

impl Signer {
    pub(super) async fn open(signing: &SigningKey, others: &[&SigningKey], keys: &Keyring) -> Result<Self> {
        let pkcs8: String = keys.open(&signing.item_key(), &signing.sealed).await?;
        let pem = format!("-----BEGIN PRIVATE KEY-----\n{pkcs8}\n-----END PRIVATE KEY-----\n");
        Ok(Self {
            private: EncodingKey::from_rsa_pem(pem.as_bytes())
                .map_err(|e| Error::internal("reading the signing key", e))?,
            public: PublicKey::of(signing),
            others: others.iter().copied().map(PublicKey::of).collect(),
        })
    }

    /// The JWKS, beginning with the key that signs.
    pub fn published(&self) -> impl Iterator<Item = &PublicKey> {
        std::iter::once(&self.public).chain(&self.others)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = &String> {
        self.published().map(|key| &key.kid)
    }

    /// The same arguments give the same token.
    pub(crate) fn sign(
        &self,
        issuer: &str,
        audience: &str,
        now: Timestamp,
        id: &str,
        claims: impl Serialize,
    ) -> Result<String> {
        let (iat, exp) = (now.seconds(), (now + SIGNED_LIFETIME).seconds());
        let payload =
            Payload { iss: issuer.to_owned(), aud: audience.to_owned(), iat, exp, jti: id.to_owned(), claims };
        let header = Header { kid: Some(self.public.kid.clone()), ..Header::new(Algorithm::RS256) };
        jsonwebtoken::encode(&header, &payload, &self.private).map_err(|cause| Error::internal("signing a JWT", cause))
    }

    /// The issuer is not compared: a stack answers at both its gateway's URL and its custom domain,
    /// and no other stack has its key.
    pub(crate) fn check<T: DeserializeOwned>(&self, token: &str, audience: &str, now: Timestamp) -> Option<T> {
        let kid = jsonwebtoken::decode_header(token).ok()?.kid?;
        let public = self.published().find(|key| key.kid == kid)?;
        let key = DecodingKey::from_rsa_components(&public.n, &public.e).ok()?;
        let payload =
            jsonwebtoken::decode::<Payload<T>>(token, &key, &validation(Algorithm::RS256, audience)).ok()?.claims;
        (!has_expired(payload.exp, now)).then_some(payload.claims)
    }
}

/// Makes a key if the table has none. Of two instances that both do, one wins and the other reads its key.
pub(crate) async fn read_or_make_keys(table: &Table, keys: &Keyring) -> Result<Vec<Stored<SigningKey>>> {
    until_settled(|| async {
        loop {
            let stored = table.partition(SigningKey::PARTITION).await?;
            if !stored.is_empty() {
                return Ok(stored);
            }
            table.commit(Change::new().with(&Stored::new(make_key(keys, None).await?))).await?;
        }
    })
    .await
}

pub(crate) async fn make_key(keys: &Keyring, signs_from: Option<Timestamp>) -> Result<SigningKey> {
    let made = tokio::task::spawn_blocking(|| {
        let pair = KeyPair::generate(KeySize::Rsa2048).ok()?;
        Some((STANDARD.encode(pair.as_der().ok()?.as_ref()), PublicKeyComponents::<Vec<u8>>::from(pair.public_key())))
    });
    let (pkcs8, public) =
        made.await.ok().flatten().ok_or_else(|| Error::Internal("making an RSA key failed".to_owned()))?;
    let id = random_hex::<8>();
    Ok(SigningKey {
        modulus: URL_SAFE_NO_PAD.encode(public.n),
        exponent: URL_SAFE_NO_PAD.encode(public.e),
        sealed: keys.seal(&SigningKey::key_of(&id, signs_from), &pkcs8).await?,
        id,
        signs_from,
        published_until: None,
    })
}
