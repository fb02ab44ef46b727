//! Reads the apps file. Every mistake is reported with its line, and docs/apps.md describes the format.

mod check;
mod syntax;
mod templates;

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use mailproof_shared::records::{App, AppSecrets};
use mailproof_shared::settings::Variables;
use mailproof_shared::values::Language;

/// A test endpoint's events are stored with this in front, so that no live event matches them.
pub const TEST_PREFIX: &str = "test.";

/// `local` lets webhooks point at loopback. `vars` holds the webhooks' secrets.
pub fn read(path: &Path, vars: &Variables, local: bool) -> Result<Vec<(App, AppSecrets)>> {
    let text = read_text(path)?;
    let mut checker = Checker { path, text: &text, vars, local, mistakes: Vec::new() };
    let file: syntax::File = toml::from_str(&text).map_err(|error| {
        let span = error.span().unwrap_or(0..0);
        let line = text.lines().nth(checker.line_of(&span) - 1).unwrap_or_default();
        anyhow!(checker.locate(span, in_plain_words(error.message(), line)))
    })?;
    checker.refuse_repeats(file.app.iter().map(|app| (app.id.span(), app.id.get_ref().clone())), "app");
    let apps = file.app.iter().map(|app| checker.app(app)).collect();
    for locale in file.app.iter().flat_map(|app| &app.flow).flat_map(|flow| flow.locales.iter().flatten()) {
        if Language::from_tag(locale.get_ref()).is_none() {
            let warning =
                format!("{} has no translation, so its mail and messages will be in English", locale.get_ref());
            eprintln!("warning: {}", checker.locate(locale.span(), warning));
        }
    }
    checker.mistakes.sort();
    let mistakes: Vec<String> = checker.mistakes.into_iter().map(|(_, mistake)| mistake).collect();
    ensure!(mistakes.is_empty(), "{}", mistakes.join("\n"));
    Ok(apps)
}

/// The parser speaks of maps and sequences, and cannot tell what pasting has left in `line`.
/// The reader needs to know what to type.
fn in_plain_words(message: &str, line: &str) -> String {
    if line.starts_with("```") {
        return "this is a Markdown fence; remove it".to_owned();
    }
    if let Some(space) = line.chars().find(|c| !c.is_ascii() && (c.is_whitespace() || *c == '\u{200B}')) {
        return format!("{message}; the line holds U+{:04X}, which is not a plain space", u32::from(space));
    }
    if line.starts_with("[[app.") && message.contains("map, expected a sequence") {
        return "this belongs to an app; put [[app]] and its id above it".to_owned();
    }
    let advice = [
        ("map, expected a sequence", "; write this heading with double brackets, as in [[app]]"),
        ("expected a sequence", "; put the value in brackets, as in [\"value\"]"),
        ("expected a string", "; put the value in double quotes"),
        ("expected a boolean", "; write true or false, with no quotes"),
    ];
    let advice = advice.iter().find(|(ending, _)| message.ends_with(ending)).map_or("", |(_, advice)| advice);
    format!("{message}{advice}")
}

/// UTF-8, or whatever a byte-order mark says, with Unix line ends.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("{} could not be read", path.display()))?;
    let (text, _, damaged) = encoding_rs::UTF_8.decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if let Some(line) =
        text.lines().position(|line| line.contains('\0') || (damaged && line.contains(char::REPLACEMENT_CHARACTER)))
    {
        return Err(anyhow!("{}, line {}: this is not UTF-8; save the file as UTF-8", path.display(), line + 1));
    }
    Ok(text)
}

struct Checker<'a> {
    path: &'a Path,
    text: &'a str,
    vars: &'a Variables,
    local: bool,
    /// Each with its offset in the text.
    mistakes: Vec<(usize, String)>,
}

impl Checker<'_> {
    fn line_of(&self, span: &Range<usize>) -> usize {
        self.text.bytes().take(span.start).filter(|byte| *byte == b'\n').count() + 1
    }

    fn locate(&self, span: Range<usize>, mistake: impl Display) -> String {
        format!("{}, line {}: {mistake}", self.path.display(), self.line_of(&span))
    }

    fn refuse(&mut self, span: Range<usize>, mistake: impl Display) {
        self.mistakes.push((span.start, self.locate(span, mistake)));
    }

    fn refuse_repeats(&mut self, names: impl Iterator<Item = (Range<usize>, String)>, what: &str) {
        let mut seen = std::collections::BTreeSet::new();
        for (span, name) in names {
            if !seen.insert(name.clone()) {
                self.refuse(span, format!("the {what} {name} is there twice"));
            }
        }
    }
}
