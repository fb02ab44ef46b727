//! Points the functions at the local stand-ins for AWS. Of the shell's own AWS settings, only an endpoint
//! that it names for SES or for Secrets Manager counts.

use anyhow::Result;
use aws_config::{BehaviorVersion, Region, SdkConfig};
use aws_sdk_dynamodb::config::{Credentials, SharedCredentialsProvider};
use mailproof_shared::clock::Clock;
use mailproof_shared::lambda::Environment;
use mailproof_shared::settings::Variables;
use serde::{Deserialize, Serialize};
use url::Url;

pub const REGION: &str = "us-east-1";
pub const SECRET_ID: &str = "mailproof-local";

#[derive(Clone, Serialize, Deserialize)]
pub struct Endpoints {
    pub backend: String,
    /// Another engine than the backend's.
    pub dynamodb: Option<Url>,
    pub table: String,
}

impl Endpoints {
    pub fn apply(&self, vars: &mut Variables) {
        vars.set("MAILPROOF_LOCAL_ENDPOINT", &self.backend);
        let dynamodb = self.dynamodb.as_ref().map(|url| url.as_str().trim_end_matches('/'));
        vars.set("AWS_ENDPOINT_URL_DYNAMODB", dynamodb.unwrap_or(&self.backend));
        vars.set("MAILPROOF_TABLE", &self.table);
        // The backend has taken in any MAILPROOF_SECRET, and serves it as Secrets Manager would.
        vars.set("MAILPROOF_SECRET", "");
        vars.set("MAILPROOF_SECRET_ARN", SECRET_ID);
        vars.set_default("AWS_SES_FROM_EMAIL", "Mailproof <no-reply@localhost>");
        // An unoptimised build on a busy laptop is far slower than DynamoDB.
        vars.set_default("MAILPROOF_TABLE_TIMEOUT_MS", "5000");
    }

    /// The dummy access key is the function's name, so that a proxy can tell who made a call.
    pub async fn environment(&self, function: &str, vars: &Variables, clock: Clock) -> Result<Environment> {
        let credentials = Credentials::new(function, "local", None, None, "local");
        let config = SdkConfig::builder()
            .behavior_version(BehaviorVersion::latest())
            .region(Region::from_static(REGION))
            .credentials_provider(SharedCredentialsProvider::new(credentials))
            .endpoint_url(&self.backend)
            // With no TLS, nothing here can reach AWS.
            .http_client(aws_smithy_http_client::Builder::new().build_http())
            .build();
        Ok(Environment::new(vars.clone(), config, clock).await?)
    }
}
