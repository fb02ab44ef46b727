//! An app: one front end or brand.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use url::Url;

use super::{Key, Kind, record};
use crate::values::{Address, Brand, Language, Origin, Sealed, Sender};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct App {
    pub id: String,
    pub brand: Brand,
    pub sender: Option<Sender>,
    pub link_origins: Vec<Origin>,
    pub verify_email_url: Option<Url>,
    pub invitation_url: Option<Url>,
    pub continue_url: Option<Url>,
    pub login_client: bool,
    pub default_flow_name: Option<String>,
    pub default_flow_version: Option<String>,
    pub flows: Vec<Flow>,
    /// The addresses that the demo code works for. The code itself is sealed.
    pub demo_addresses: Vec<Address>,
    /// Their secrets are sealed.
    pub webhooks: Vec<Url>,
    /// Whether the Twilio format takes a caller's own codes and approvals, which prove no mailbox.
    #[serde(default)]
    pub twilio_custom_codes: bool,
    /// By URL, for the endpoints that do not want every event.
    #[serde(default)]
    pub webhook_events: BTreeMap<String, Vec<String>>,
    pub reply_to: Option<Sender>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Flow {
    pub name: String,
    pub version: String,
    pub locales: Vec<String>,
    /// Each form's name, and the name of its address field.
    pub forms: BTreeMap<String, String>,
}

impl App {
    pub const DEFAULT_ID: &str = "default";

    /// An app with nothing but its id set.
    pub fn new(id: &str) -> Self {
        Self {
            id: id.to_owned(),
            brand: Brand::default(),
            sender: None,
            link_origins: Vec::new(),
            verify_email_url: None,
            invitation_url: None,
            continue_url: None,
            login_client: id == Self::DEFAULT_ID,
            default_flow_name: None,
            default_flow_version: None,
            flows: vec![Flow::standard()],
            demo_addresses: Vec::new(),
            webhooks: Vec::new(),
            twilio_custom_codes: false,
            webhook_events: BTreeMap::new(),
            reply_to: None,
        }
    }
}

impl Flow {
    pub fn standard() -> Self {
        Self {
            name: "standard".to_owned(),
            version: "1".to_owned(),
            locales: Language::ALL.iter().map(|language| language.tag().to_owned()).collect(),
            forms: [("resendVerificationForm".to_owned(), "signInEmailAddress".to_owned())].into(),
        }
    }

    /// `de` in the list stands for `de` and for each of its regions, such as `de-AT`; `de-DE` stands for itself.
    pub fn offers(&self, locale: &str) -> bool {
        let locale = &locale.replace('_', "-");
        let language = locale.split('-').next().unwrap_or_default();
        self.locales.iter().any(|it| it.eq_ignore_ascii_case(locale) || it.eq_ignore_ascii_case(language))
    }
}

/// What an app keeps sealed.
#[derive(Default, Serialize, Deserialize)]
pub struct AppSecrets {
    pub demo_code: Option<String>,
    /// By URL. During a change there are two, with a space between them.
    pub webhook_secrets: BTreeMap<String, String>,
}

#[derive(Serialize, Deserialize)]
pub struct AppRecord {
    pub app: App,
    pub sealed: Sealed,
}

impl AppRecord {
    pub const PARTITION: &str = "APPS";
    pub const PREFIX: &str = "APP#";

    pub fn key(id: &str) -> Key {
        Key::new(Self::PARTITION, format!("{}{id}", Self::PREFIX))
    }
}

record!(AppRecord, Kind::App, key = |it| Self::key(&it.app.id));
