//! Reads and checks an app's `templates` folder.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use mailproof_shared::render::{TemplateError, check_strings, check_template};
use mailproof_shared::values::Language;

use super::read_text;

/// An app is one item, and every function keeps all apps in memory.
const MAX_TEMPLATE_BYTES: usize = 64 * 1024;

/// The files `<letter>/<part>` and `<language>.ftl` below `folder`.
pub fn read(folder: &Path) -> Result<BTreeMap<String, String>> {
    let mut templates = BTreeMap::new();
    for name in visible_names(folder)? {
        let path = folder.join(&name);
        if path.is_dir() {
            for part in visible_names(&path)? {
                let (name, path) = (format!("{name}/{part}"), path.join(&part));
                let source = read_text(&path)?;
                check_template(&name, &source).map_err(|error| anyhow!(locate(&path, &error)))?;
                templates.insert(name, source);
            }
        } else {
            let tag = language_tag(&name).with_context(|| {
                format!("{}: a file here is named for its language, such as pl.ftl or pt-PT.ftl", path.display())
            })?;
            let earlier = templates.insert(format!("{tag}.ftl"), read_strings(&path, &tag)?);
            ensure!(earlier.is_none(), "the folder {} has two files for the language {tag}", folder.display());
        }
    }
    ensure!(!templates.is_empty(), "the folder {} holds no templates", folder.display());
    ensure!(
        templates.values().map(String::len).sum::<usize>() <= MAX_TEMPLATE_BYTES,
        "an app's templates can have {MAX_TEMPLATE_BYTES} bytes in all"
    );
    Ok(templates)
}

fn visible_names(folder: &Path) -> Result<Vec<String>> {
    let entries =
        std::fs::read_dir(folder).with_context(|| format!("the folder {} could not be read", folder.display()))?;
    let mut names =
        entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect::<Result<Vec<_>>>()?;
    names.retain(|name| !name.starts_with('.'));
    names.sort();
    Ok(names)
}

fn read_strings(path: &Path, tag: &str) -> Result<String> {
    let source = read_text(path)?;
    let left = check_strings(&source)
        .map_err(|errors| anyhow!(errors.iter().map(|error| locate(path, error)).collect::<Vec<_>>().join("\n")))?;
    match Language::from_tag(tag).map(Language::tag) {
        Some(built_in) if built_in == tag => {}
        Some(built_in) => eprintln!(
            "note: {} serves only verifications with the locale {tag}; {built_in}.ftl would serve every mail and page",
            path.display()
        ),
        None if left.is_empty() => {}
        None => eprintln!("warning: {} leaves these in English: {}", path.display(), left.join(", ")),
    }
    Ok(source)
}

/// In its usual spelling, so `zh_hant.FTL` gives `zh-Hant`.
fn language_tag(file_name: &str) -> Option<String> {
    let name = file_name.to_ascii_lowercase();
    let subtags = name.strip_suffix(".ftl")?.split(['-', '_']).enumerate().map(|(place, subtag)| {
        let is_letters = subtag.bytes().all(|byte| byte.is_ascii_lowercase());
        match (place, subtag.len()) {
            (0, 2..=3) if is_letters => Some(subtag.to_owned()),
            (1, 4) if is_letters => Some(subtag[..1].to_ascii_uppercase() + &subtag[1..]),
            (1..=2, 2) if is_letters => Some(subtag.to_ascii_uppercase()),
            (1..=2, 3) if subtag.bytes().all(|byte| byte.is_ascii_digit()) => Some(subtag.to_owned()),
            _ => None,
        }
    });
    Some(subtags.collect::<Option<Vec<_>>>()?.join("-"))
}

fn locate(path: &Path, error: &TemplateError) -> String {
    let line = error.line.map(|line| format!(", line {line}")).unwrap_or_default();
    format!("{}{line}: {}", path.display(), error.message)
}
