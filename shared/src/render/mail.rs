//! Turns a letter into a subject, a text part and an HTML part.

use super::display_name::{one_line, safe_to_show, without_links};
use super::engine::{self, Variables};
use super::escape::escape_html;
use super::wording::Wording;
use super::{RenderError, duration, look};
use crate::records::{Purpose, Terms};
use crate::values::{Brand, Language, Letter};

pub struct RenderedMail {
    pub subject: String,
    pub text: String,
    pub html: String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Subject,
    Text,
    Html,
}

/// Why an app's replacement template cannot be used.
pub(super) enum Unusable {
    Failed(minijinja::Error),
    /// Names the variable.
    LeavesOut(&'static str),
    /// Subjects show on lock screens and in providers' logs.
    SecretInSubject(&'static str),
    EmptySubject,
}

impl Letter {
    pub fn render(&self, brand: &Brand, language: Language) -> Result<RenderedMail, RenderError> {
        self.render_with(brand, language, &Terms::default())
    }

    #[doc(hidden)]
    pub fn render_with(&self, brand: &Brand, language: Language, terms: &Terms) -> Result<RenderedMail, RenderError> {
        let mut variables = self.variables(brand, language, terms);
        let text = self.render_part(Part::Text, brand, &variables)?;
        let html = self.render_part(Part::Html, brand, &variables)?;
        // The detail may be a stranger's words, or private.
        variables.insert("detail", ().into());
        Ok(RenderedMail { subject: one_line(&self.render_part(Part::Subject, brand, &variables)?), text, html })
    }

    fn render_part(&self, part: Part, brand: &Brand, variables: &Variables) -> Result<String, RenderError> {
        let name = self.template_name(part);
        if let Some(source) = brand.templates.get(&name) {
            match self.render_replacement(part, source, variables) {
                Ok(output) => return Ok(output),
                Err(unusable) => tracing::warn!(
                    template = name,
                    reason = unusable.without_secrets(),
                    "replacement template failed; using the built-in one"
                ),
            }
        }
        Ok(engine::render_built_in(&format!("mail/{name}"), variables)?)
    }

    pub(super) fn render_replacement(
        &self,
        part: Part,
        source: &str,
        variables: &Variables,
    ) -> Result<String, Unusable> {
        let output = engine::render_source(&self.template_name(part), source, variables).map_err(Unusable::Failed)?;
        if part == Part::Subject && output.trim().is_empty() {
            return Err(Unusable::EmptySubject);
        }
        for (variable, value) in self.required_variables() {
            match part {
                Part::Subject if output.contains(value) => return Err(Unusable::SecretInSubject(variable)),
                Part::Text if !output.contains(value) => return Err(Unusable::LeavesOut(variable)),
                Part::Html if !output.contains(&escape_html(value)) => {
                    return Err(Unusable::LeavesOut(variable));
                }
                _ => {}
            }
        }
        Ok(output)
    }

    pub(super) fn template_name(&self, part: Part) -> String {
        let file = match part {
            Part::Subject => "subject.txt",
            Part::Text => "body.txt",
            Part::Html => "body.html",
        };
        format!("{}/{file}", self.kind())
    }

    /// The variables that the mail exists to deliver, and their values.
    fn required_variables(&self) -> Vec<(&'static str, &str)> {
        match self {
            Self::VerifyLink { link, .. } | Self::ResetPassword { link, .. } | Self::Invitation { link, .. } => {
                vec![("link", link)]
            }
            Self::VerifyCode { code, .. } | Self::LoginCode { code, .. } => vec![("code", code)],
            Self::Verification { link, code, .. } => {
                let secrets = [("link", link), ("code", code)].into_iter();
                secrets.filter_map(|(variable, secret)| Some((variable, secret.as_ref()?.0.as_str()))).collect()
            }
            Self::AddressChanged { undo_link, .. } => vec![("undo_link", undo_link)],
            Self::ChangeUndone { .. } => Vec::new(),
            Self::AccountExists { forgot_password_link } | Self::PasswordChanged { forgot_password_link } => {
                vec![("forgot_password_link", forgot_password_link)]
            }
        }
    }

    pub(super) fn variables(&self, brand: &Brand, language: Language, terms: &Terms) -> Variables {
        let wording = Wording::new(brand, language, terms);
        let mut variables = look::variables(brand, &wording);
        variables.extend(self.required_variables().into_iter().map(|(variable, value)| (variable, value.into())));

        let (name, lifetime_seconds) = match self {
            Self::VerifyLink { name, disown_link, lifetime_seconds, .. } => {
                variables.insert("disown_link", disown_link.as_deref().into());
                (name.as_deref(), Some(lifetime_seconds))
            }
            Self::VerifyCode { name, lifetime_seconds, .. } => {
                (name.as_deref().filter(|name| !could_pass_for_code(name)), Some(lifetime_seconds))
            }
            Self::Verification { name, link, code, not_me } => {
                for (variable, lifetime, secret) in [("link", "lifetime", link), ("code", "code_lifetime", code)] {
                    variables.entry(variable).or_insert(().into());
                    let words = secret.as_ref().map(|(_, seconds)| duration::lifetime(*seconds, &wording));
                    variables.insert(lifetime, words.into());
                }
                let detail = terms.detail.as_deref().map(without_links).filter(|detail| !detail.is_empty());
                variables.extend([
                    ("disown_link", not_me.into()),
                    ("purpose", terms.purpose.map(Purpose::name).into()),
                    (
                        "detail_follows_code",
                        (code.is_some() && detail.as_deref().is_some_and(could_pass_for_code)).into(),
                    ),
                    ("detail", detail.into()),
                ]);
                (name.as_deref().filter(|name| !could_pass_for_code(name)), None)
            }
            Self::ResetPassword { name, lifetime_seconds, .. } => (name.as_deref(), Some(lifetime_seconds)),
            Self::AddressChanged { name, new_address, lifetime_seconds, .. } => {
                variables.insert("new_address", new_address.into());
                (name.as_deref(), Some(lifetime_seconds))
            }
            Self::Invitation { organization, lifetime_seconds, .. } => {
                variables.insert("organization", safe_to_show(organization).into());
                (None, Some(lifetime_seconds))
            }
            Self::ChangeUndone { name } => (name.as_deref(), None),
            Self::LoginCode { lifetime_seconds, .. } => (None, Some(lifetime_seconds)),
            Self::AccountExists { .. } | Self::PasswordChanged { .. } => (None, None),
        };
        variables.insert("name", name.and_then(safe_to_show).into());
        if let Some(&seconds) = lifetime_seconds {
            variables.insert("lifetime", duration::lifetime(seconds, &wording).into());
        }
        variables
    }
}

/// Phones offer the first six digits that they find in a mail, so such a text must not come before the code.
fn could_pass_for_code(text: &str) -> bool {
    text.chars().filter(|c| c.is_numeric()).count() >= 6
}

impl Unusable {
    pub(super) fn without_secrets(self) -> String {
        match self {
            Self::Failed(error) => RenderError::from(error).to_string(),
            Self::LeavesOut(variable) => format!("the body must show `{variable}`, unchanged"),
            Self::SecretInSubject(variable) => format!("the subject must not show `{variable}`"),
            Self::EmptySubject => "the subject is empty".to_owned(),
        }
    }
}

#[cfg(test)]
mod tests;
