//! The apps file as it is written, with the place of each value.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

pub type Value = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    #[serde(default)]
    pub app: Vec<App>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct App {
    pub id: Value,
    pub name: Option<Value>,
    pub logo_url: Option<Value>,
    #[serde(alias = "colour")]
    pub color: Option<Value>,
    pub footer: Option<Value>,
    pub sender: Option<Value>,
    pub reply_to: Option<Value>,
    pub templates: Option<Value>,
    #[serde(default)]
    pub link_origins: Vec<Value>,
    pub verify_email_url: Option<Value>,
    pub invitation_url: Option<Value>,
    pub continue_url: Option<Value>,
    pub login_client: Option<bool>,
    #[serde(default)]
    pub twilio_custom_codes: bool,
    pub default_flow_name: Option<Value>,
    pub default_flow_version: Option<Value>,
    pub demo_code: Option<Value>,
    #[serde(default)]
    pub demo_addresses: Vec<Value>,
    #[serde(default)]
    pub flow: Vec<Flow>,
    #[serde(default)]
    pub webhook: Vec<Webhook>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Flow {
    pub name: Value,
    pub version: Value,
    pub locales: Option<Vec<Value>>,
    pub forms: Option<BTreeMap<String, Value>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Webhook {
    pub url: Value,
    pub secret_env: Value,
    pub previous_secret_env: Option<Value>,
    pub events: Option<Vec<Value>>,
    #[serde(default)]
    pub test: bool,
}
