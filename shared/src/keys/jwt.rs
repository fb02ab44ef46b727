//! The HS256 JWTs that only Mailproof itself checks. Each purpose has its own key and audience.

use std::time::Duration;

use base64::Engine as _;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use serde::{Deserialize, Serialize};

use super::Keyring;
use crate::clock::{HOUR, Timestamp};
use crate::records::AdminRole;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The subject is the admin's name.
    Admin,
    /// The subject is a pending sign-up's id.
    SignUp,
    /// The subject is an app registration's id.
    Registration,
    /// The code API's `authToken`. The subject names a sign-in that has no refresh token yet.
    Auth,
}

impl Purpose {
    fn audience(self) -> &'static str {
        match self {
            Self::Admin => "mailproof:admin",
            Self::SignUp => "mailproof:sign-up",
            Self::Registration => "mailproof:registration",
            Self::Auth => "mailproof:auth",
        }
    }

    pub fn lifetime(self) -> Duration {
        match self {
            Self::Auth => Duration::from_secs(300),
            _ => HOUR,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Claims {
    pub sub: String,
    /// Only in an admin token. One that has none is a full admin's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) role: Option<AdminRole>,
    aud: String,
    iat: u64,
    exp: u64,
}

impl Claims {
    pub(crate) fn expires_at(&self) -> Timestamp {
        Timestamp::from_millis(self.exp * 1000)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rejected {
    Invalid,
    Expired,
}

impl Keyring {
    pub async fn issue(&self, purpose: Purpose, subject: &str) -> Result<String> {
        self.issue_as(purpose, subject, None).await
    }

    pub(crate) async fn issue_as(&self, purpose: Purpose, subject: &str, role: Option<AdminRole>) -> Result<String> {
        let key = self.current().await;
        let now = self.clock.now();
        let (iat, exp) = (now.seconds(), (now + purpose.lifetime()).seconds());
        let claims = Claims { sub: subject.to_owned(), role, aud: purpose.audience().to_owned(), iat, exp };
        let header = Header { kid: Some(key.id.clone()), ..Header::new(Algorithm::HS256) };
        EncodingKey::from_secret(&key.derive(purpose.audience())?)
            .and_then(|key| jsonwebtoken::encode(&header, &claims, &key))
            .map_err(|cause| Error::internal("signing a JWT", cause))
    }

    pub async fn check(&self, purpose: Purpose, token: &str) -> Result<Result<Claims, Rejected>> {
        let header = jsonwebtoken::decode_header(token).ok().filter(|header| header.alg == Algorithm::HS256);
        let Some(key_id) = header.and_then(|header| header.kid) else { return Ok(Err(Rejected::Invalid)) };
        // Looking for an unknown key reads the secret again, which another system's token must not cause.
        if claimed_audience(token).as_deref() != Some(purpose.audience()) {
            return Ok(Err(Rejected::Invalid));
        }
        let Some(key) = self.find(&key_id).await? else { return Ok(Err(Rejected::Invalid)) };
        let decoded = DecodingKey::from_secret(&key.derive(purpose.audience())?).and_then(|key| {
            jsonwebtoken::decode::<Claims>(token, &key, &validation(Algorithm::HS256, purpose.audience()))
        });
        Ok(match decoded {
            Ok(token) if has_expired(token.claims.exp, self.clock.now()) => Err(Rejected::Expired),
            Ok(token) => Ok(token.claims),
            Err(_) => Err(Rejected::Invalid),
        })
    }
}

/// Read without checking the signature.
fn claimed_audience(token: &str) -> Option<String> {
    let payload = URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?).ok()?;
    Some(serde_json::from_slice::<Claims>(&payload).ok()?.aud)
}

/// Leaves expiry to [`has_expired`], because the library would ask the system clock instead of ours.
pub(super) fn validation(algorithm: Algorithm, audience: &str) -> Validation {
    let mut validation = Validation::new(algorithm);
    validation.set_audience(&[audience]);
    validation.set_required_spec_claims(&["aud", "exp", "sub"]);
    validation.validate_exp = false;
    validation
}

pub(super) fn has_expired(exp: u64, now: Timestamp) -> bool {
    now.seconds() >= exp
}
