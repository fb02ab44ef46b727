//! The reasons for which an app mails a secret to one of its own users. Each is a row of data.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::MailClass;
use crate::clock::{DAY, HOUR, MINUTE, days};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ProofMethod {
    #[default]
    Both,
    Link,
    Code,
}

#[doc(hidden)]
#[non_exhaustive]
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    SignUp,
    ChangeEmail,
    SignIn,
    ResetPassword,
    Confirm,
    Subscribe,
    Invite,
}

/// What a purpose means for a verification.
#[doc(hidden)]
#[non_exhaustive]
pub struct PurposeRules {
    /// As the API spells it.
    pub name: &'static str,
    /// The default.
    pub method: ProofMethod,
    /// The default.
    pub lifetime: Duration,
    pub class: MailClass,
    /// It acts on an existing user, whom the request must name.
    pub needs_reference: bool,
    /// Its code has eight digits, because a right guess would open an account.
    pub has_long_code: bool,
}

impl Purpose {
    pub const ALL: [Self; 7] = [
        Self::SignUp,
        Self::ChangeEmail,
        Self::SignIn,
        Self::ResetPassword,
        Self::Confirm,
        Self::Subscribe,
        Self::Invite,
    ];

    pub fn rules(self) -> PurposeRules {
        use MailClass::{Bulk, Keyed, Recovery};
        use ProofMethod::{Both, Code, Link};
        let (name, method, lifetime, class, needs_reference, has_long_code) = match self {
            Self::SignUp => ("sign_up", Both, DAY, Keyed, false, false),
            Self::ChangeEmail => ("change_email", Both, DAY, Keyed, true, false),
            Self::SignIn => ("sign_in", Both, 15 * MINUTE, Recovery, true, true),
            Self::ResetPassword => ("reset_password", Both, HOUR, Recovery, true, true),
            Self::Confirm => ("confirm", Code, 10 * MINUTE, Recovery, true, false),
            Self::Subscribe => ("subscribe", Link, days(7), Bulk, false, false),
            Self::Invite => ("invite", Link, days(7), Bulk, false, false),
        };
        PurposeRules { name, method, lifetime, class, needs_reference, has_long_code }
    }

    pub fn name(self) -> &'static str {
        self.rules().name
    }

    /// Whose share of the daily cap its mail uses. Only a reset may draw on the reserve for recovery.
    pub(crate) fn cap_class(self) -> MailClass {
        if self.is_for_known_person() && self != Self::ResetPassword { MailClass::Keyed } else { self.rules().class }
    }

    /// Redeeming it changes how the person gets in, so it ends whatever else could let somebody in.
    pub(crate) fn ends_others(self) -> bool {
        matches!(self, Self::ResetPassword | Self::ChangeEmail)
    }

    /// The app already knows the person at this address, and success lets them into their account.
    pub fn is_for_known_person(self) -> bool {
        self.rules().class == MailClass::Recovery
    }
}
