//! The template engine: its built-in templates, its escaping and the `t` function.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use fluent_bundle::FluentArgs;
use minijinja::syntax::SyntaxConfig;
use minijinja::value::Kwargs;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, Output, State, UndefinedBehavior, Value};

use super::duration;
use super::escape::escape_html;
use super::wording::Wording;
use crate::values::Language;

pub(super) type Variables = BTreeMap<&'static str, Value>;

/// The variable that holds the [`Wording`]. No template can spell this name.
pub(super) const WORDING: &str = "(wording)";

/// Compiles in the named files, and the subject and both bodies of each letter.
macro_rules! embed {
    (letters: [$($letter:literal),* $(,)?], $($name:literal),* $(,)?) => {
        &[$(embed!("mail/", $letter, "/subject.txt"), embed!("mail/", $letter, "/body.txt"),
            embed!("mail/", $letter, "/body.html"),)* $(embed!($name)),*]
    };
    ($($part:literal),+) => { (concat!($($part),+), include_str!(concat!("../../templates/", $($part),+))) };
}

const BUILT_IN: &[(&str, &str)] = embed![
    letters: [
        "account_exists", "address_changed", "change_undone", "invitation", "login_code",
        "password_changed", "reset_password", "verification", "verify_code", "verify_link",
    ],
    "console/ask.html",
    "console/ask_person.html",
    "console/ask_release.html",
    "console/layout.html",
    "console/overview.html",
    "console/parts.html",
    "console/problem.html",
    "console/sign_in.html",
    "console/story.html",
    "console/style.css",
    "console/webhooks.html",
    "isolate.html",
    "mail/layout.html",
    "mail/layout.txt",
    "mail/parts.html",
    "page/layout.html",
    "page/icon.html",
    "page/style.css",
    "page/theme.css",
    "page/button.html",
    "page/check_email.html",
    "page/forgot_password.html",
    "page/invitation.html",
    "page/notice.html",
    "page/reset_password.html",
];

static ENGINE: LazyLock<Environment<'static>> = LazyLock::new(|| {
    let mut engine = Environment::new();
    // A loader parses a template when it is first asked for, and a cold start pays for no others.
    engine.set_loader(|wanted| Ok(BUILT_IN.iter().find(|(name, _)| *name == wanted).map(|(_, source)| *source)));
    // Debug mode copies variables, and so secrets, into errors.
    engine.set_debug(false);
    engine.set_syntax(SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build().unwrap_or_default());
    engine.set_undefined_behavior(UndefinedBehavior::Strict);
    engine.set_formatter(write_value);
    engine.add_filter("escape", escaped);
    engine.add_filter("e", escaped);
    engine.add_filter("duration", |state: &State, seconds: u64| duration::wait(seconds, &wording_of(state)));
    engine.add_function("t", t);
    engine
});

pub(super) fn render_built_in(name: &str, variables: &Variables) -> Result<String, Error> {
    ENGINE.get_template(name)?.render(Value::from_pairs(variables.clone()))
}

pub(super) fn render_source(name: &str, source: &str, variables: &Variables) -> Result<String, Error> {
    ENGINE.render_named_str(name, source, Value::from_pairs(variables.clone()))
}

/// The names that `source` reads, in any branch, and that neither it, the engine nor `variables` defines.
pub(super) fn unknown_variables(name: &str, source: &str, variables: &Variables) -> Result<Vec<String>, Error> {
    let parser = Environment::empty();
    let mut names = Vec::from_iter(parser.template_from_named_str(name, source)?.undeclared_variables(false));
    names.retain(|name| !variables.contains_key(name.as_str()) && ENGINE.globals().all(|(global, _)| global != name));
    names.sort();
    Ok(names)
}

fn write_value(output: &mut Output, state: &mut State, value: &Value) -> Result<(), Error> {
    match value.as_str().filter(|_| value.is_safe()) {
        Some(text) => Ok(output.write_str(text)?),
        None => Ok(output.write_str(&printed(state, value))?),
    }
}

fn printed(state: &State, value: &Value) -> String {
    if value.is_none() {
        String::new()
    } else if value.is_safe() || matches!(state.auto_escape(), AutoEscape::None) {
        value.to_string()
    } else {
        escape_html(&value.to_string())
    }
}

fn escaped(state: &State, value: &Value) -> Value {
    Value::from_safe_string(printed(state, value))
}

fn wording_of(state: &State) -> Arc<Wording> {
    let wording = state.lookup(WORDING).and_then(|value| value.downcast_object());
    wording.unwrap_or_else(|| Arc::new(Wording::built_in(Language::default())))
}

/// `t("id", argument=value)`. The arguments are escaped one by one, so that a template can wrap one in markup.
fn t(state: &State, id: &str, given: Kwargs) -> Result<Value, Error> {
    let mut arguments = FluentArgs::new();
    for name in given.args() {
        let value = given.get::<Value>(name)?;
        // Only a number can choose a plural.
        match value.as_i64().and_then(|number| i32::try_from(number).ok()).filter(|_| value.is_integer()) {
            Some(number) => arguments.set(name, number),
            None => arguments.set(name, printed(state, &value)),
        }
    }
    let is_html = !matches!(state.auto_escape(), AutoEscape::None);
    wording_of(state).text(id, &arguments, is_html).map(Value::from_safe_string).ok_or_else(|| {
        Error::new(ErrorKind::InvalidOperation, format!("there is no string `{id}`, or it needs another argument"))
    })
}
