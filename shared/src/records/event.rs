//! The audit trail.

use serde::{Deserialize, Serialize};

use super::{Account, Key, Kind, record};
use crate::clock::Timestamp;
use crate::values::AccountId;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Event {
    pub account: AccountId,
    pub id: String,
    pub action: Action,
    pub at: Timestamp,
    /// Why it failed; None for a success.
    pub failure: Option<String>,
    pub ip: Option<String>,
    pub user_agent: Option<String>,
    /// The admin's name, if an admin did it.
    pub actor: Option<String>,
    pub expires_at: Timestamp,
    /// Why the admin did it, in their own words.
    pub note: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Action {
    Register,
    Resend,
    Verify,
    Unverify,
    Import,
    Mail,
    Login,
    Refresh,
    Logout,
    RequestEmailChange,
    ChangeEmail,
    UndoEmailChange,
    ForgotPassword,
    ResetPassword,
    ReleaseEmail,
    Invite,
    DeleteOrganization,
    LiftSuppression,
    CancelEmailChange,
    ClearLimits,
    JoinOrganization,
    ChangePassword,
}

impl Event {
    pub const PREFIX: &str = "EVENT#";

    pub(crate) fn key(account: AccountId, id: &str) -> Key {
        Key::new(Account::partition(account), format!("{}{id}", Self::PREFIX))
    }
}

record!(Event, Kind::Event, key = |it| Self::key(it.account, &it.id), reclaim_at = |it| Some(it.expires_at));
