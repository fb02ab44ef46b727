//! What an app has asked of a verification, beyond the proof of an address.

use serde::{Deserialize, Serialize};

use super::Purpose;

#[doc(hidden)]
#[non_exhaustive]
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Terms {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub purpose: Option<Purpose>,
    /// What the person approves or accepts, in the app's words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
    /// A JSON object of the app's, as text. It is never shown to the person.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<String>,
    /// The tag of a language that the app has added, if the person is to read that one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_language: Option<String>,
    /// The name of the API key that made it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// The app does not know the address. Nothing is mailed, and nothing can verify it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_decoy: bool,
    /// It was made with a test key.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_test: bool,
}

impl Terms {
    pub fn is_for_known_person(&self) -> bool {
        self.purpose.is_some_and(Purpose::is_for_known_person)
    }

    pub fn has_long_code(&self) -> bool {
        self.purpose.is_some_and(|purpose| purpose.rules().has_long_code)
    }
}
