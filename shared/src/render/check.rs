//! Checks an app's replacement mail template before it is stored.

use std::fmt;

use super::engine;
use super::mail::{Part, Unusable};
use crate::records::{Purpose, Terms};
use crate::values::{Brand, Language, Letter};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct TemplateError {
    pub line: Option<usize>,
    pub message: String,
}

impl fmt::Display for TemplateError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "line {line}: {}", self.message),
            None => formatter.write_str(&self.message),
        }
    }
}

/// Renders `source` in every language and for every purpose, with and without each optional value.
pub fn check_template(name: &str, source: &str) -> Result<(), TemplateError> {
    let (letter, part) = templates().find(|(letter, part)| letter.template_name(*part) == name).ok_or_else(|| {
        let valid: Vec<_> = templates().map(|(letter, part)| letter.template_name(part)).collect();
        TemplateError { line: None, message: format!("unknown template `{name}`; the names are {}", valid.join(", ")) }
    })?;
    check_variables(&letter, part, name, source)?;

    let all_samples = [(true, true), (true, false), (false, true), (false, false)].map(|(a, b)| samples(a, b));
    for sample in all_samples.iter().flatten().filter(|sample| sample.kind() == letter.kind()) {
        for (brand, terms) in sample_settings(sample) {
            for language in Language::ALL {
                let rendered = sample.render_replacement(part, source, &sample.variables(&brand, language, &terms));
                rendered.map_err(|unusable| {
                    let line = match unusable {
                        Unusable::Failed(error) => return describe(&error, name),
                        Unusable::SecretInSubject(variable) => line_of(variable, source),
                        _ => None,
                    };
                    let purpose = terms.purpose.map(|it| format!(", purpose {}", it.name())).unwrap_or_default();
                    let message = format!("{} (language {}{purpose})", unusable.without_secrets(), language.tag());
                    TemplateError { line, message }
                })?;
            }
        }
    }
    Ok(())
}

fn sample_settings(letter: &Letter) -> Vec<(Brand, Terms)> {
    let mut settings = vec![(Brand::default(), Terms::default()), (sample_brand(), Terms::default())];
    for purpose in Purpose::ALL.into_iter().filter(|_| matches!(letter, Letter::Verification { .. })) {
        for detail in [None, Some("Delete the project Atlas".to_owned())] {
            settings.push((sample_brand(), Terms { purpose: Some(purpose), detail, ..Terms::default() }));
        }
    }
    settings
}

fn check_variables(letter: &Letter, part: Part, name: &str, source: &str) -> Result<(), TemplateError> {
    let mut variables = letter.variables(&Brand::default(), Language::default(), &Terms::default());
    let hides_detail = part == Part::Subject && variables.remove("detail").is_some();
    let unknown = engine::unknown_variables(name, source, &variables).map_err(|error| describe(&error, name))?;
    if hides_detail && unknown.iter().any(|variable| variable == "detail") {
        let message = Unusable::SecretInSubject("detail").without_secrets();
        return Err(TemplateError { line: line_of("detail", source), message });
    }
    let Some(variable) = unknown.first() else { return Ok(()) };
    let known: Vec<_> = variables.into_keys().filter(|name| *name != engine::WORDING).collect();
    Err(TemplateError {
        line: line_of(variable, source),
        message: format!("unknown variable `{variable}`; this template has {}", known.join(", ")),
    })
}

/// The engine gives no position for a variable, so this finds the first tag that mentions it.
fn line_of(variable: &str, source: &str) -> Option<usize> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let (start, _) = source.match_indices(variable).find(|&(start, _)| {
        let (before, after) = (&source[..start], &source[start + variable.len()..]);
        let in_tag = before.rfind("{{").max(before.rfind("{%")) > before.rfind("}}").max(before.rfind("%}"));
        in_tag && !before.ends_with(in_word) && !after.starts_with(in_word)
    })?;
    Some(source[..start].matches('\n').count() + 1)
}

/// The engine's full description is safe here, since the samples hold no real secret.
fn describe(error: &minijinja::Error, name: &str) -> TemplateError {
    TemplateError {
        // A line of the built-in layout would mislead.
        line: error.line().filter(|_| error.name() == Some(name)),
        message: match error.detail() {
            Some(detail) => format!("{}: {detail}", error.kind()),
            None => error.kind().to_string(),
        },
    }
}

fn templates() -> impl Iterator<Item = (Letter, Part)> {
    let letters = samples(true, true).into_iter();
    letters.flat_map(|letter| [Part::Subject, Part::Text, Part::Html].map(|part| (letter.clone(), part)))
}

/// One letter of each kind.
pub(super) fn samples(named: bool, disownable: bool) -> [Letter; 10] {
    let name = || named.then(|| "Jo Smith".to_owned());
    let link =
        |page| format!("https://example.com/{page}?token=Zk3vQ8mWp1LxT7bNc5RyH2dJf9GsA4Ue&email=jo%40example.com");
    [
        Letter::VerifyLink {
            name: name(),
            link: link("verify-email"),
            disown_link: disownable.then(|| link("not-me")),
            lifetime_seconds: 86_400,
        },
        Letter::VerifyCode { name: name(), code: "482915".to_owned(), lifetime_seconds: 600 },
        Letter::Verification {
            name: name(),
            link: (named || disownable).then(|| (link("v1/verify-email"), 86_400)),
            code: (named == disownable).then(|| ("482915".to_owned(), 600)),
            not_me: link("v1/not-me"),
        },
        Letter::ResetPassword { name: name(), link: link("reset-password"), lifetime_seconds: 3_600 },
        Letter::AddressChanged {
            name: name(),
            new_address: "jo@example.org".to_owned(),
            undo_link: link("undo-email-change"),
            lifetime_seconds: 604_800,
        },
        Letter::ChangeUndone { name: name() },
        Letter::Invitation {
            organization: if named { "Northwind" } else { "" }.to_owned(),
            link: link("invitation"),
            lifetime_seconds: 604_800,
        },
        Letter::AccountExists { forgot_password_link: link("forgot-password") },
        Letter::LoginCode { code: "48291573".to_owned(), lifetime_seconds: 600 },
        Letter::PasswordChanged { forgot_password_link: link("forgot-password") },
    ]
}

fn sample_brand() -> Brand {
    Brand {
        name: Some("Shop".to_owned()),
        logo_url: "https://example.com/logo.png".parse().ok(),
        footer: Some("Shop Ltd, 1 High Street".to_owned()),
        ..Brand::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(name: &str, source: &str) -> String {
        check_template(name, source).unwrap_err().to_string()
    }

    #[test]
    fn a_copy_of_any_built_in_template_passes() {
        for (letter, part) in templates() {
            let name = letter.template_name(part);
            let source = std::fs::read_to_string(format!("{}/templates/mail/{name}", env!("CARGO_MANIFEST_DIR")));
            assert_eq!(check_template(&name, &source.unwrap()), Ok(()), "{name}");
        }
    }

    #[test]
    fn a_template_may_define_its_own_variables_and_escape_by_hand() {
        let source = "{% set url = link %}{% for i in range(2) %}{{ loop.index }} {{ url|e }}{% endfor %}";
        assert_eq!(check_template("verify_link/body.html", source), Ok(()));
    }

    #[test]
    fn an_unknown_name_is_refused_with_the_valid_ones() {
        assert!(refusal("verify/body.html", "").contains("account_exists/subject.txt"));
    }

    #[test]
    fn a_syntax_error_is_refused_with_its_line() {
        assert!(refusal("verify_link/body.txt", "{{ link }}\n{% if %}").starts_with("line 2: syntax error"));
    }

    #[test]
    fn an_unknown_variable_is_found_in_a_branch_that_is_not_taken() {
        let source = "No code here: {{ link }}\n{% if lang == 'nl' %}\n{{ code }}{% endif %}";
        assert!(refusal("verify_link/body.txt", source).starts_with("line 3: unknown variable `code`"));
    }

    #[test]
    fn a_body_that_ever_leaves_out_the_link_or_code_is_refused() {
        assert!(refusal("verify_code/body.html", "Hello").contains("`code`"));
        assert!(refusal("verify_link/body.txt", "{% if lang != 'ja' %}{{ link }}{% endif %}").contains("language ja"));
        assert!(refusal("verify_link/body.txt", "{% if name %}{{ link }}{% endif %}").contains("`link`"));
    }

    #[test]
    fn a_subject_that_is_empty_or_shows_the_code_is_refused() {
        assert!(refusal("verify_code/subject.txt", " ").contains("empty"));
        assert!(refusal("verify_code/subject.txt", "{{ code }}").contains("must not show"));
    }

    #[test]
    fn an_unknown_string_is_refused() {
        assert!(refusal("invitation/subject.txt", "{{ t('nothing') }}").contains("no string `nothing`"));
    }
}
