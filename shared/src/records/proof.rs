//! Who showed a verification's secret, and the tickets that they were given for it.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::clock::Timestamp;
use crate::values::TokenHash;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Proof {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from: Option<Browser>,
    /// Oldest first. Only one of them can be redeemed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tickets: Vec<IssuedTicket>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redeemed_at: Option<Timestamp>,
    /// The digest of the `Idempotency-Key` of the request that redeemed it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub redeemed_by: Option<TokenHash>,
    /// It stays verified, but its tickets have been canceled, and it gives no more.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_revoked: bool,
}

/// Where a secret was shown.
#[doc(hidden)]
#[non_exhaustive]
#[derive(Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Browser {
    pub ip: Option<String>,
    pub user_agent: Option<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct IssuedTicket {
    pub hash: TokenHash,
    pub expires_at: Timestamp,
    /// Set if it went to another browser than the first to show the secret.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<Browser>,
}

impl IssuedTicket {
    pub const LIFETIME: Duration = Duration::from_secs(300);
}
