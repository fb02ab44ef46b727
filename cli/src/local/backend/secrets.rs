//! Secrets Manager, with one secret: the master secret, kept in the data folder.

use anyhow::{Context, Result, ensure};
use axum::http::StatusCode;
use mailproof_shared::clock::Clock;
use mailproof_shared::keys::MIN_SECRET_LENGTH;
use mailproof_shared::settings::Variables;
use mailproof_shared::values::random_hex;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::AwsError;
use crate::local::DataDir;
use crate::local::endpoints::SECRET_ID;

const FILE: &str = "secret.json";

#[derive(Serialize, Deserialize)]
struct Versions {
    current: String,
    previous: Option<String>,
    /// Seconds since the epoch, by the stack's clock.
    made_at: u64,
}

pub struct Secrets {
    data: DataDir,
    clock: Clock,
}

impl Secrets {
    /// A new folder gets a random secret, so there is no development secret that two stacks share.
    /// A `MAILPROOF_SECRET` that differs from the stored one is taken in as a rotation.
    pub fn open(data: &DataDir, clock: &Clock, vars: &Variables) -> Result<Self> {
        let secrets = Self { data: data.clone(), clock: clock.clone() };
        let given = |name: &str| {
            let secret = vars.get(name);
            ensure!(
                secret.is_none_or(|secret| secret.len() >= MIN_SECRET_LENGTH),
                "{name}: must have at least {MIN_SECRET_LENGTH} characters"
            );
            Ok(secret.map(str::to_owned))
        };
        let stored = data.read::<Versions>(FILE)?.map(|versions| versions.current);
        match (given("MAILPROOF_SECRET")?, stored) {
            (None, None) => secrets.store(random_hex::<32>(), None)?,
            (Some(secret), stored) if Some(&secret) != stored.as_ref() => {
                secrets.store(secret, given("MAILPROOF_SECRET_PREVIOUS")?.or(stored))?
            }
            _ => {}
        }
        Ok(secrets)
    }

    pub(super) fn answer(&self, operation: &str, request: &Value) -> Result<Value, AwsError> {
        let not_found =
            || AwsError(StatusCode::BAD_REQUEST, "ResourceNotFoundException", "no such secret or version".to_owned());
        if request["SecretId"] != SECRET_ID {
            return Err(not_found());
        }
        let versions: Versions = self.data.read(FILE)?.context("the secret's file is gone")?;
        match (operation, request["SecretString"].as_str()) {
            ("GetSecretValue", _) if request["VersionStage"] == "AWSPREVIOUS" => {
                Ok(json!({"SecretString": versions.previous.ok_or_else(not_found)?}))
            }
            ("GetSecretValue", _) => Ok(json!({"SecretString": versions.current, "CreatedDate": versions.made_at})),
            ("PutSecretValue", Some(secret)) => {
                // The SDK repeats a request whose reply was lost.
                if secret != versions.current {
                    self.store(secret.to_owned(), Some(versions.current))?;
                }
                Ok(json!({}))
            }
            _ => Err(AwsError::unknown_operation(operation)),
        }
    }

    fn store(&self, current: String, previous: Option<String>) -> Result<()> {
        self.data.write(FILE, &Versions { current, previous, made_at: self.clock.now().seconds() })
    }
}
