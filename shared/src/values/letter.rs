//! The mails that Mailproof sends.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// What a mail says. It is stored, sealed, in the outbox, so its serialized form is part of the
/// stored format. It holds secrets and so has no `Debug`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Letter {
    /// Proves an address. `disown_link` is "this wasn't me".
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
    /// The verification API's, with a link, a code or both.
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
    /// Goes to the address that an undo has taken the account away from.
    ChangeUndone {
        name: Option<String>,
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
    LoginCode {
        code: String,
        lifetime_seconds: u64,
    },
    PasswordChanged {
        forgot_password_link: String,
    },
}

impl Letter {
    /// Shortens the stated lifetimes of the link and code, for a letter that is sent `late`.
    pub fn sent(mut self, late: Duration) -> Self {
        // Lifetimes are rounded down in the text, so a moment's delay would turn 24 hours into 23.
        let shorten = |seconds: &mut u64| {
            if late.as_secs() > *seconds / 10 {
                *seconds = seconds.saturating_sub(late.as_secs());
            }
        };
        match &mut self {
            Self::VerifyLink { lifetime_seconds, .. }
            | Self::VerifyCode { lifetime_seconds, .. }
            | Self::LoginCode { lifetime_seconds, .. }
            | Self::ResetPassword { lifetime_seconds, .. }
            | Self::AddressChanged { lifetime_seconds, .. }
            | Self::Invitation { lifetime_seconds, .. } => shorten(lifetime_seconds),
            Self::Verification { link, code, .. } => {
                link.iter_mut().chain(code.iter_mut()).for_each(|(_, seconds)| shorten(seconds));
                code.take_if(|(_, seconds)| *seconds < 60 && link.is_some());
            }
            Self::ChangeUndone { .. } | Self::AccountExists { .. } | Self::PasswordChanged { .. } => {}
        }
        self
    }

    /// The serialized `kind`, which also names the letter's template folder.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::VerifyLink { .. } => "verify_link",
            Self::VerifyCode { .. } => "verify_code",
            Self::Verification { .. } => "verification",
            Self::ResetPassword { .. } => "reset_password",
            Self::AddressChanged { .. } => "address_changed",
            Self::ChangeUndone { .. } => "change_undone",
            Self::Invitation { .. } => "invitation",
            Self::AccountExists { .. } => "account_exists",
            Self::LoginCode { .. } => "login_code",
            Self::PasswordChanged { .. } => "password_changed",
        }
    }
}
