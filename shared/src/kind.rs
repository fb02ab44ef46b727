//! The kinds of record. They stand apart from the records, because an error names one.

use serde::{Deserialize, Serialize};

/// The `kind` attribute of every item.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Account,
    Address,
    AdminClient,
    App,
    Counter,
    Erasure,
    Event,
    Link,
    Mail,
    Organization,
    Quota,
    Registration,
    SignIn,
    SignUp,
    SigningKey,
    Username,
    Webhook,
    ApiKey,
    Pointer,
    Verification,
    Receipt,
    Inbox,
    Alias,
    ConsoleSession,
    LoginChallenge,
    Restore,
    Stats,
}
