//! Turns a page into HTML and the content security policy that fits it.

use minijinja::{Value, context};
use url::Url;

use super::colors::Colors;
use super::display_name::{one_line, safe_to_show};
use super::wording::Wording;
use super::{Occasion, Page, PageProblem, PasswordRule, RenderError, RenderedPage, duration, engine, look};
use crate::records::{Purpose, Terms};
use crate::values::{Brand, Language};

/// How a page is drawn.
pub(super) struct View {
    pub template: &'static str,
    /// The prefix of the page's strings, such as `confirm` for `confirm-title`.
    pub id: &'static str,
    pub icon: &'static str,
    /// The template's `page` variable.
    pub details: Value,
}

impl Brand {
    /// The pages' colours and controls as CSS, without their layout.
    pub fn theme(&self) -> Result<String, RenderError> {
        Ok(engine::render_built_in("page/theme.css", &Colors::of(self).variables)?)
    }
}

impl View {
    pub fn render(self, brand: &Brand, language: Language, terms: &Terms) -> Result<RenderedPage, RenderError> {
        let mut variables = look::variables(brand, &Wording::new(brand, language, terms));
        let colors = Colors::of(brand);
        let style = colors.style()?;
        let content_security_policy = policy(&style.hash, look::logo(brand));
        variables.extend([
            ("style", style.css.clone()),
            ("id", self.id.into()),
            ("icon", self.icon.into()),
            ("page", self.details),
            ("purpose", terms.purpose.map(Purpose::name).into()),
            ("detail", terms.detail.as_deref().map(one_line).into()),
            ("is_test", terms.is_test.into()),
        ]);
        Ok(RenderedPage { html: engine::render_built_in(self.template, &variables)?, content_security_policy })
    }
}

impl Page {
    pub fn render(&self, brand: &Brand, language: Language) -> Result<RenderedPage, RenderError> {
        self.render_with(brand, language, &Terms::default())
    }

    /// For a problem that is met on a verification's page.
    #[doc(hidden)]
    pub fn render_with(&self, brand: &Brand, language: Language, terms: &Terms) -> Result<RenderedPage, RenderError> {
        self.view(&Wording::new(brand, language, terms)).render(brand, language, terms)
    }

    fn view(&self, wording: &Wording) -> View {
        match self {
            Self::Confirm { token, email } => {
                button("confirm", "mail", "verify-email", &[("token", token)], Some(email))
            }
            Self::Verified { continue_url } => success_notice("verified", continue_url),
            Self::Expired { token, app } => {
                button("expired", "clock", "resend-verification", &[("token", token), ("app", app)], None)
            }
            Self::Resent => notice("resent", "mail", context! {}),
            Self::Disown { token, email } => button("disown", "alert", "not-me", &[("token", token)], Some(email)),
            Self::Disowned => notice("disowned", "check", context! {}),
            Self::DisownTooLate { app } => notice("disown-too-late", "alert", context! { offer_reset => true, app }),
            Self::ForgotPassword { email, app, bad_address } => View {
                template: "page/forgot_password.html",
                id: "forgot-password",
                icon: "lock",
                details: context! { email, app, bad_address => *bad_address },
            },
            Self::ResetSent => notice("reset-sent", "mail", context! {}),
            Self::ResetPassword { token, email, rule, refused } => {
                password_form(Occasion::Reset, token, email, *rule, *refused)
            }
            Self::ChoosePassword { occasion, token, email, rule, refused } => {
                password_form(*occasion, token, email, *rule, *refused)
            }
            Self::ResetSentToTypo { suggestion: email, app } => reset_button("reset-typo", "mail", email, app),
            Self::AlreadyVerified { continue_url } => success_notice("already-verified", continue_url),
            Self::VerifiedWithoutPassword { email, app } => reset_button("verified-reset", "check", email, app),
            Self::UndoAndEvict { token, email } => {
                button("undo-evict", "alert", "undo-email-change", &[("token", token)], Some(email))
            }
            Self::PasswordChanged { continue_url } => success_notice("password-changed", continue_url),
            Self::ResetLinkInvalid { app } => {
                notice("reset-link-invalid", "clock", context! { offer_reset => true, app })
            }
            Self::Undo { token, email } => {
                button("undo", "alert", "undo-email-change", &[("token", token)], Some(email))
            }
            Self::Undone { email, app } => reset_button("undone", "check", email, app),
            Self::Invitation { key, organization, continue_url } => View {
                template: "page/invitation.html",
                id: "invitation",
                icon: "mail",
                details: context! { key, organization => safe_to_show(organization), continue_url => linkable(continue_url) },
            },
            Self::Problem(problem) => problem.view(wording),
        }
    }
}

impl PageProblem {
    fn view(self, wording: &Wording) -> View {
        let plain = |id| notice(id, "alert", context! {});
        match self {
            Self::InvalidLink => plain("invalid-link"),
            Self::AddressTaken => plain("address-taken"),
            Self::Undeliverable => plain("undeliverable"),
            Self::TooManyRequests { retry_after_seconds } => {
                notice("too-many-requests", "clock", context! { wait => duration::wait(retry_after_seconds, wording) })
            }
            Self::BadRequest => plain("bad-request"),
            Self::NotFound => plain("not-found"),
            Self::Unavailable => plain("unavailable"),
        }
    }
}

pub(super) fn notice(id: &'static str, icon: &'static str, details: Value) -> View {
    View { template: "page/notice.html", id, icon, details }
}

fn password_form(occasion: Occasion, token: &str, email: &str, rule: PasswordRule, refused: bool) -> View {
    let policy = rule.policy();
    let rule = if policy.classes { "password-rule-classes" } else { "password-rule-length" };
    let (id, icon, text) = match occasion {
        Occasion::Reset => ("reset-password", "lock", None),
        Occasion::NewAccount => ("reset-password", "lock", Some("new-account-text")),
        Occasion::Undone => ("undone", "check", Some("undone-choose-text")),
        Occasion::Contested => ("confirm", "lock", Some("contested-text")),
    };
    let details = context! {
        token, email, rule, refused, text,
        min_length => policy.min_length(),
        max_length => policy.max_length,
        verifies => occasion == Occasion::Contested,
        offers_keeping => occasion == Occasion::NewAccount,
    };
    View { template: "page/reset_password.html", id, icon, details }
}

fn reset_button(id: &'static str, icon: &'static str, email: &str, app: &str) -> View {
    button(id, icon, "forgot-password", &[("email", email), ("app", app)], Some(email))
}

fn success_notice(id: &'static str, continue_url: &Option<String>) -> View {
    notice(id, "check", context! { continue_url => linkable(continue_url) })
}

pub(super) fn button(
    id: &'static str,
    icon: &'static str,
    action: &str,
    fields: &[(&str, &str)],
    email: Option<&str>,
) -> View {
    let fields = Value::from_pairs(fields.iter().copied());
    View { template: "page/button.html", id, icon, details: context! { action, fields, email } }
}

pub(super) fn linkable(url: &Option<String>) -> Option<&str> {
    url.as_deref().filter(|url| Url::parse(url).is_ok_and(|url| can_be_linked_to(&url)))
}

/// Apps have schemes of their own, so only those that a browser would run or open by itself are refused.
pub fn can_be_linked_to(url: &Url) -> bool {
    !matches!(url.scheme(), "javascript" | "data" | "vbscript" | "file" | "blob")
}

pub(super) fn policy(style_hash: &str, logo: Option<&Url>) -> String {
    let logo_origin = logo.map(|url| format!(" {}", url.origin().ascii_serialization())).unwrap_or_default();
    format!(
        "default-src 'none'; style-src 'sha256-{style_hash}'; img-src data:{logo_origin}; \
         form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
    )
}

#[cfg(test)]
mod tests;
