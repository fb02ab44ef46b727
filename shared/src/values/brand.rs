//! How one app's mails and pages look.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Stored with the app.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Brand {
    /// "Mailproof" if absent.
    pub name: Option<String>,
    pub logo_url: Option<url::Url>,
    /// `#rrggbb`.
    pub color: Option<String>,
    pub footer: Option<String>,
    /// Replacement mail templates by name, such as `verify_link/body.html`.
    pub templates: BTreeMap<String, String>,
}
