//! Checks one of an app's `.ftl` files before it is stored.

use std::collections::{BTreeMap, BTreeSet};

use fluent_syntax::ast::{Entry, Expression, InlineExpression, Pattern, PatternElement, Resource};
use fluent_syntax::parser::parse;

use super::TemplateError;
use super::own_strings::has_cut_escape;
use super::translations::source;
use super::wording::SHARED_PREFIX;
use crate::records::Purpose;
use crate::values::Language;

/// How the ids begin that the verification API's mail and pages use, besides those of a purpose.
const VERIFICATION_STRINGS: &str = "check- continue- disown-button disown-text disown-title disowned- duration- \
    elsewhere- ended- mail-code- mail-disown- mail-greeting mail-link- mail-or-code mail-plain-link mail-sent-by \
    mail-verify- resent-text start-again- test- too-late- too-many-requests-text undeliverable- used- verified-t";

/// A file's strings by id. A term's id begins with `-`.
type Strings<'a> = BTreeMap<String, &'a Pattern<&'a str>>;

/// Gives every mistake, or else the verification API's strings that the file leaves as they are built in.
#[doc(hidden)]
pub fn check_strings(text: &str) -> Result<Vec<&'static str>, Vec<TemplateError>> {
    if let Some(index) = text.lines().position(has_cut_escape) {
        let message = "syntax error: \\u needs four hex digits, and \\U six".to_owned();
        return Err(vec![TemplateError { line: Some(index + 1), message }]);
    }
    let (file, syntax_errors) = parse(text).map_or_else(|partial| partial, |file| (file, Vec::new()));
    let english = parse(source(Language::English)).unwrap_or_else(|(partial, _)| partial);
    let (own, built_in) = (strings(&file), strings(&english));

    let mut mistakes = Vec::new();
    let mut refuse = |offset: usize, message: String| {
        let line = text.bytes().take(offset).filter(|byte| *byte == b'\n').count() + 1;
        mistakes.push(TemplateError { line: Some(line), message });
    };
    for error in syntax_errors {
        let found = text.get(error.pos.start..).and_then(|rest| rest.chars().next());
        let space = found.filter(|c| c.is_whitespace() && !matches!(c, ' ' | '\n'));
        let hint = space.map(|c| format!("; U+{:04X} is not a plain space", u32::from(c))).unwrap_or_default();
        refuse(error.slice.as_ref().unwrap_or(&error.pos).start, format!("syntax error: {error}{hint}"));
    }
    // The parser gives no positions, but what it gives are slices of the text.
    let offset_of = |slice: &str| slice.as_ptr().addr() - text.as_ptr().addr();
    let mut seen = BTreeSet::new();
    for entry in &file.body {
        let (name, id, outcome) = match entry {
            Entry::Message(message) if message.attributes.is_empty() => {
                (message.id.name, message.id.name.to_owned(), check_string(message.id.name, &own, &built_in))
            }
            Entry::Message(message) => {
                (message.id.name, message.id.name.to_owned(), Err("has an attribute, which nothing shows".to_owned()))
            }
            Entry::Term(term) => (term.id.name, format!("-{}", term.id.name), Ok(())),
            _ => continue,
        };
        if !seen.insert(id.clone()) {
            refuse(offset_of(name), format!("`{id}` is there twice"));
        } else if let Err(mistake) = outcome {
            refuse(offset_of(name), format!("`{id}` {mistake}"));
        }
    }
    for line in text.lines().filter(|line| line.starts_with(' ')) {
        if let Some(id) = line.split_once('=').map(|(id, _)| id.trim()).filter(|id| replaced(id, &built_in).is_some()) {
            refuse(offset_of(line), format!("`{id}` is indented, which makes it part of the string above"));
        }
    }
    if !mistakes.is_empty() {
        mistakes.sort_by_key(|mistake| mistake.line);
        return Err(mistakes);
    }
    let ids = english.body.iter().filter_map(|entry| match entry {
        Entry::Message(message) => Some(message.id.name),
        _ => None,
    });
    let is_used = |id: &&str| VERIFICATION_STRINGS.split(' ').chain(prefixes()).any(|start| id.starts_with(start));
    let left: BTreeSet<_> = ids.filter(is_used).flat_map(|id| left_out(id, &own, &built_in)).collect();
    Ok(left.into_iter().collect())
}

fn strings<'a>(file: &'a Resource<&'a str>) -> Strings<'a> {
    let entries = file.body.iter().filter_map(|entry| match entry {
        Entry::Message(message) => Some((message.id.name.to_owned(), message.value.as_ref()?)),
        Entry::Term(term) => Some((format!("-{}", term.id.name), &term.value)),
        _ => None,
    });
    entries.collect()
}

fn prefixes<'a>() -> impl Iterator<Item = &'a str> {
    Purpose::ALL.into_iter().map(|purpose| purpose.name()).chain([SHARED_PREFIX])
}

/// The built-in string that `id` takes the place of.
fn replaced<'a>(id: &'a str, built_in: &Strings) -> Option<&'a str> {
    let without_prefix = prefixes().filter_map(|prefix| id.strip_prefix(prefix)?.strip_prefix('-'));
    [id].into_iter().chain(without_prefix).find(|id| built_in.contains_key(*id))
}

/// A string that only quotes another is translated by translating that one.
fn left_out(id: &'static str, own: &Strings, built_in: &Strings) -> Option<&'static str> {
    if own.contains_key(id) {
        return None;
    }
    let quoted = source(Language::English)
        .lines()
        .find_map(|line| line.strip_prefix(id)?.strip_prefix(" = { ")?.strip_suffix(" }"))
        .filter(|quoted| built_in.contains_key(*quoted));
    quoted.map_or(Some(id), |quoted| left_out(quoted, own, built_in))
}

/// The mistake is the rest of a sentence that begins with the id.
fn check_string(id: &str, own: &Strings, built_in: &Strings) -> Result<(), String> {
    let original = replaced(id, built_in).ok_or("is not the id of a string in any mail or hosted page")?;
    let (expected, used) = (variables(original, &[built_in])?, variables(id, &[own, built_in])?);
    // See `duration::in_words`.
    let is_optional = |name: &str| name == "tail" && original.starts_with("duration-");
    if let Some(name) = used.difference(&expected).find(|name| !is_optional(name)) {
        if id.contains("-subject") && ["detail", "code", "link"].contains(&name.as_str()) {
            return Err(format!("is a subject, and must not show `${name}`"));
        }
        let names: Vec<_> = expected.iter().map(|name| format!("`${name}`")).collect();
        let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        return Err(format!("uses the unknown variable `${name}`; it has {names}"));
    }
    expected.difference(&used).next().map_or(Ok(()), |name| Err(format!("has lost `{{ ${name} }}`")))
}

/// The variables of a string and of those that it quotes. The first of `files` that has a string counts.
fn variables(id: &str, files: &[&Strings]) -> Result<BTreeSet<String>, String> {
    let mut walk = Walk { files, path: Vec::new(), finished: BTreeSet::new(), variables: BTreeSet::new() };
    walk.string(id)?;
    Ok(walk.variables)
}

struct Walk<'a> {
    files: &'a [&'a Strings<'a>],
    path: Vec<String>,
    finished: BTreeSet<String>,
    variables: BTreeSet<String>,
}

impl Walk<'_> {
    fn string(&mut self, id: &str) -> Result<(), String> {
        if self.path.iter().any(|outer| outer == id) {
            return Err(format!("quotes `{id}` in a circle"));
        }
        if !self.finished.contains(id) {
            let pattern = self.files.iter().find_map(|file| file.get(id));
            self.path.push(id.to_owned());
            self.pattern(
                pattern.ok_or_else(|| format!("quotes `{id}`, which is no string; a variable begins with $"))?,
            )?;
            self.finished.extend(self.path.pop());
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern<&str>) -> Result<(), String> {
        pattern.elements.iter().try_for_each(|element| match element {
            PatternElement::TextElement { .. } => Ok(()),
            PatternElement::Placeable { expression } => self.expression(expression),
        })
    }

    fn expression(&mut self, expression: &Expression<&str>) -> Result<(), String> {
        let (inline, variants) = match expression {
            Expression::Inline(inline) => (inline, &[][..]),
            Expression::Select { selector, variants } => (selector, variants.as_slice()),
        };
        match inline {
            InlineExpression::StringLiteral { .. } | InlineExpression::NumberLiteral { .. } => {}
            // A term sees only the arguments that it is called with.
            InlineExpression::VariableReference { .. } if self.path.iter().any(|id| id.starts_with('-')) => {}
            InlineExpression::VariableReference { id } => self.variables.extend([id.name.to_owned()]),
            InlineExpression::MessageReference { id, attribute: None } => self.string(id.name)?,
            InlineExpression::MessageReference { id, .. } => {
                return Err(format!("quotes an attribute of `{}`", id.name));
            }
            InlineExpression::TermReference { id, .. } => self.string(&format!("-{}", id.name))?,
            InlineExpression::FunctionReference { id, .. } => {
                return Err(format!("calls `{}`, and there are no functions", id.name));
            }
            InlineExpression::Placeable { expression } => self.expression(expression)?,
        }
        variants.iter().try_for_each(|variant| self.pattern(&variant.value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_of_any_built_in_file_passes_and_leaves_nothing_out() {
        for language in Language::ALL {
            assert_eq!(check_strings(source(language)), Ok(Vec::new()), "{language:?}");
        }
    }

    #[test]
    fn no_slip_of_the_keyboard_makes_the_check_panic() {
        let text =
            "-a = ż\nconfirm-title = { -a(b: \"\\u00e9\") } é\ncheck-wait =\n  { $wait ->\n   *[x] { \"\\\\\" }\n  }\n";
        for (at, _) in text.char_indices() {
            for slip in ["é", "語", "{", "}", "\"", "\\", "\n", "\t"] {
                let mistakes = check_strings(&[&text[..at], slip, &text[at..]].concat()).err().unwrap_or_default();
                assert!(mistakes.iter().all(|mistake| mistake.line.is_some_and(|line| line <= 8)));
            }
        }
    }
}
