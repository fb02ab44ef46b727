//! The verification API's pages: "check your email", and what its mail's links lead to.

use std::sync::LazyLock;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use minijinja::{Value, context};
use sha2::{Digest, Sha256};
use url::Url;

use super::web::{View, button, linkable, notice};
use super::wording::Wording;
use super::{Delay, RenderError, RenderedPage, duration};
use crate::records::{ProofMethod, Status, Terms, Verification};
use crate::values::{Brand, Language};

const SCRIPT: &str = include_str!("../../templates/page/check_email.js");
static SCRIPT_HASH: LazyLock<String> = LazyLock::new(|| STANDARD.encode(Sha256::digest(SCRIPT)));

pub enum VerificationPage<'a> {
    CheckEmail {
        token: &'a str,
        undelivered: bool,
        resend_seconds: u64,
        note: Option<Note>,
    },
    /// A button that posts `token` to `verify-email`.
    Confirm {
        token: &'a str,
    },
    /// "This wasn't me" came after the address was verified.
    TooLate,
    /// It is not pending.
    Ended(Status),
}

/// The result of the person's last action on the page.
#[derive(Clone, Copy)]
pub enum Note {
    Resent,
    NotACode,
    WrongCode { attempts_left: u32 },
    ExpiredCode,
    TooManyRequests { retry_after_seconds: u64 },
}

impl VerificationPage<'_> {
    /// `onward` is where the person goes back to the app.
    pub fn render(
        &self,
        verification: &Verification,
        onward: Option<&Url>,
        brand: &Brand,
        language: Language,
    ) -> Result<RenderedPage, RenderError> {
        self.render_with(verification, &Terms::default(), None, onward, brand, language)
    }

    /// Only the waiting page tells of a `delay`.
    #[doc(hidden)]
    pub fn render_with(
        &self,
        verification: &Verification,
        terms: &Terms,
        delay: Option<Delay>,
        onward: Option<&Url>,
        brand: &Brand,
        language: Language,
    ) -> Result<RenderedPage, RenderError> {
        let (email, link) = (verification.email.as_str(), onward.map(ToString::to_string));
        let continue_url = linkable(&link);
        let mut allowed = String::new();
        let view = match *self {
            Self::CheckEmail { token, undelivered, resend_seconds, note } => {
                allowed = format!("; script-src 'sha256-{}'; connect-src 'self'", *SCRIPT_HASH);
                let takes_code = verification.method != ProofMethod::Link && verification.locked_at.is_none();
                let wording = Wording::new(brand, language, terms);
                // The page must not tell whether the address has an account.
                let is_discreet = terms.is_for_known_person();
                let prefix = if is_discreet { "check-known" } else { "check" };
                let text = match verification.method {
                    _ if delay.is_some_and(|it| it.outlasts_mail) => "check-held".to_owned(),
                    _ if delay.is_some() => format!("{prefix}-delayed"),
                    ProofMethod::Link => format!("{prefix}-link"),
                    ProofMethod::Code => format!("{prefix}-code"),
                    ProofMethod::Both if takes_code => format!("{prefix}-both"),
                    ProofMethod::Both => format!("{prefix}-locked"),
                };
                let suggestion = verification.email.suggestion().filter(|_| !is_discreet);
                let (id, count, seconds) = match note {
                    None => (None, 0, 0),
                    Some(Note::Resent) if delay.is_some() => (None, 0, 0),
                    Some(Note::Resent) if is_discreet => (Some("check-known-resent"), 0, 0),
                    Some(Note::Resent) => (Some("resent-text"), 0, 0),
                    Some(Note::NotACode) if terms.has_long_code() => (Some("check-not-a-long-code"), 0, 0),
                    Some(Note::NotACode) => (Some("check-not-a-code"), 0, 0),
                    Some(Note::WrongCode { attempts_left }) => (Some("check-wrong-code"), attempts_left, 0),
                    Some(Note::ExpiredCode) => (Some("check-expired-code"), 0, 0),
                    Some(Note::TooManyRequests { retry_after_seconds }) => {
                        (Some("too-many-requests-text"), 0, retry_after_seconds)
                    }
                };
                let details = context! {
                    token, email, text, takes_code, resend_seconds, count,
                    undelivered => undelivered && !is_discreet,
                    delay => delay.map(|it| it.in_words(&wording)),
                    delayed_minutes => delay.map_or(0, |it| it.minutes),
                    offers_resend => delay.is_none_or(|it| it.allows_resend),
                    back_url => continue_url,
                    suggestion => suggestion.map(|address| address.as_str().to_owned()),
                    resend_wait => (resend_seconds > 0).then(|| duration::wait(resend_seconds, &wording)),
                    note => id,
                    wait => duration::wait(seconds, &wording),
                    is_good => matches!(note, Some(Note::Resent)),
                    is_about_code => matches!(note, Some(Note::NotACode | Note::WrongCode { .. } | Note::ExpiredCode)),
                    script => Value::from_safe_string(SCRIPT.to_owned()),
                };
                View { template: "page/check_email.html", id: "check", icon: "mail", details }
            }
            Self::Confirm { token } => button("confirm", "mail", "verify-email", &[("token", token)], Some(email)),
            Self::TooLate => notice("too-late", "alert", context! {}),
            Self::Ended(Status::Verified) => notice("verified", "check", context! { continue_url }),
            Self::Ended(Status::Canceled) => notice("ended-canceled", "alert", context! { continue_url }),
            Self::Ended(Status::Failed) => notice("ended-failed", "alert", context! { continue_url }),
            Self::Ended(_) => notice("ended-expired", "clock", context! { continue_url }),
        };
        let mut page = view.render(brand, language, terms)?;
        page.content_security_policy += &allowed;
        // Browsers apply `form-action` to the redirects after a form too, and the app may redirect again.
        if let Some(url) = onward.filter(|url| matches!(url.scheme(), "http" | "https")) {
            let schemes = if url.scheme() == "http" { "http: https:" } else { "https:" };
            let onward = format!("form-action 'self' {schemes}");
            page.content_security_policy = page.content_security_policy.replace("form-action 'self'", &onward);
        }
        Ok(page)
    }
}
