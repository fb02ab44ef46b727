//! The mails that Mailproof sends.

use serde::{Deserialize, Serialize};

/// What a mail says. It is stored, sealed, in the outbox, so its serialized form is part of the
/// stored format. It holds secrets and so has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Letter {
    /// Proves an address. `disown_link` is "this wasn't me"; a verified account's new address gets none.
    VerifyLink {
        name: Option<String>,
        link: String,
        disown_link: Option<String>,
        lifetime_seconds: u64,
    },
    VerifyCode {
        name: Option<String>,
        code: String,
        lifetime_seconds: u64,
    },
    /// The verification API's, with a link, a code or both. The short names help to keep its job within one write unit.
    Verification {
        name: Option<String>,
        /// Each with its life in seconds.
        link: Option<(String, u64)>,
        code: Option<(String, u64)>,
        not_me: String,
    },
    ResetPassword {
        name: Option<String>,
        link: String,
        lifetime_seconds: u64,
    },
    /// Goes to the old address once the new one is verified.
    AddressChanged {
        name: Option<String>,
        new_address: String,
        undo_link: String,
        lifetime_seconds: u64,
    },
    Invitation {
        organization: String,
        link: String,
        lifetime_seconds: u64,
    },
    /// Sent when accounts are hidden, in place of a reply that would show that the address has one.
    /// The link leads to the page that asks for a password reset.
    AccountExists {
        forgot_password_link: String,
    },
}

impl Letter {
    /// The serialized `kind`, which also names the letter's template folder.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::VerifyLink { .. } => "verify_link",
            Self::VerifyCode { .. } => "verify_code",
            Self::Verification { .. } => "verification",
            Self::ResetPassword { .. } => "reset_password",
            Self::AddressChanged { .. } => "address_changed",
            Self::Invitation { .. } => "invitation",
            Self::AccountExists { .. } => "account_exists",
        }
    }
}
