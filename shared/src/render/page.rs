//! The hosted pages. Form actions and links between pages are relative, so that the pages work
//! under a gateway stage or a custom domain's base path. Each also passes on `locale`, so that the next page
//! is in the same language.

use crate::values::PasswordPolicy;

/// A page holds tokens, and so has no `Debug`.
pub enum Page {
    /// A button that posts `token` to `verify-email`.
    Confirm {
        token: String,
        email: String,
    },
    Verified {
        continue_url: Option<String>,
    },
    /// A button that posts `token` to `resend-verification`, and `app` for the look of a refusal.
    Expired {
        token: String,
        app: String,
    },
    /// A new verification mail is on its way.
    Resent,
    /// "This wasn't me": a button that posts `token` to `not-me`.
    Disown {
        token: String,
        email: String,
    },
    Disowned,
    /// "This wasn't me" came after the address was verified: links to `forgot-password`.
    DisownTooLate {
        app: String,
    },
    /// A form that posts `email` and `app` to `forgot-password`.
    ForgotPassword {
        email: String,
        app: String,
        bad_address: bool,
    },
    /// If the address has an account, a reset mail is on its way.
    ResetSent,
    /// A form that posts `token` and `password` to `reset-password`. `refused`: the last try broke the rule.
    ResetPassword {
        token: String,
        email: String,
        rule: PasswordRule,
        refused: bool,
    },
    PasswordChanged {
        continue_url: Option<String>,
    },
    /// A reset link that is unknown, used or expired: links to `forgot-password`.
    ResetLinkInvalid {
        app: String,
    },
    /// A button that posts `token` to `undo-email-change`. `email` is the address to be restored.
    Undo {
        token: String,
        email: String,
    },
    /// The address is restored, the password cleared and every sign-in ended: a button that posts
    /// `email` and `app` to `forgot-password`.
    Undone {
        email: String,
        app: String,
    },
    /// Shows an invitation's key, for an app that has no page of its own for it.
    Invitation {
        key: String,
        organization: String,
        continue_url: Option<String>,
    },
    Problem(PageProblem),
    /// [`Page::ResetSent`], with a button that asks again for the address that was probably meant.
    ResetSentToTypo {
        suggestion: String,
        app: String,
    },
    AlreadyVerified {
        continue_url: Option<String>,
    },
    /// The address was contested, and verifying has cleared the password: a button that posts to `forgot-password`.
    VerifiedWithoutPassword {
        email: String,
        app: String,
    },
    /// [`Page::Undo`], where another account would lose the address.
    UndoAndEvict {
        token: String,
        email: String,
    },
    /// [`Page::ResetPassword`], with the reason for asking.
    ChoosePassword {
        occasion: Occasion,
        token: String,
        email: String,
        rule: PasswordRule,
        refused: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occasion {
    Reset,
    /// The reset would give a new account, unless `keep_account` is posted too.
    NewAccount,
    /// An undo has just cleared the password.
    Undone,
    /// People have registered the address with different passwords. The form posts to `verify-email`.
    Contested,
}

/// Which password rule a form states.
#[derive(Debug, Clone, Copy)]
pub enum PasswordRule {
    /// The `classes` policy, with the default greatest length.
    Classes,
    /// The `length` policy, likewise.
    Length,
    Of(PasswordPolicy),
}

impl PasswordRule {
    pub(super) fn policy(self) -> PasswordPolicy {
        let max_length = PasswordPolicy::DEFAULT_MAX_LENGTH;
        match self {
            Self::Classes => PasswordPolicy { classes: true, max_length },
            Self::Length => PasswordPolicy { classes: false, max_length },
            Self::Of(policy) => policy,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub enum PageProblem {
    /// Unknown, incomplete or no longer valid.
    InvalidLink,
    /// Another account has the address now.
    AddressTaken,
    /// Mail to the address bounced or was reported as spam, so none is sent.
    Undeliverable,
    TooManyRequests {
        retry_after_seconds: u64,
    },
    BadRequest,
    NotFound,
    /// Our fault; the link still works and the person should try again.
    Unavailable,
}

pub struct RenderedPage {
    pub html: String,
    pub content_security_policy: String,
}
