//! The error codes, found where the handlers and envelopes write them as literals side by side.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::table::Row;

const FOLDERS: [&str; 2] = ["functions", "shared/src/http"];
const CODE_API_GROUPS: [&str; 7] = ["auth", "invitation", "organization", "request", "server", "session", "user"];

pub struct Tables {
    /// From `409, "email_taken"`.
    pub named: Vec<Row>,
    /// From `"user", 408`.
    pub code_api: Vec<Row>,
    /// From `402, "invalid_client"`, in the form API's files.
    pub form_api: Vec<Row>,
    /// From `60202, "…"`, in the Twilio format's files.
    pub twilio: Vec<Row>,
}

pub fn tables() -> Result<Tables> {
    let mut named: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    let (mut code_api, mut form_api, mut twilio) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for file in FOLDERS.iter().map(|folder| sources(Path::new(folder))).collect::<Result<Vec<_>>>()?.concat() {
        let is_of = |format: &str| file.file_name().is_some_and(|name| name.to_string_lossy().starts_with(format));
        let source = fs::read_to_string(&file)?;
        let arguments: Vec<&str> = source.split([',', '(', ')']).map(str::trim).collect();
        for pair in arguments.windows(2) {
            match (pair[0].parse::<u32>(), code(pair[0]), pair[1].parse::<u32>(), code(pair[1])) {
                (Ok(number @ 20_000..70_000), ..) if is_of("twilio") => _ = twilio.insert(number),
                (Ok(number), _, _, Some(name)) if is_of("form") => _ = form_api.insert((number, name.to_owned())),
                (Ok(status @ 400..600), _, _, Some(name)) if !CODE_API_GROUPS.contains(&name) => {
                    named.entry(name.to_owned()).or_default().insert(status.to_string());
                }
                (_, Some(group), Ok(number), _) if CODE_API_GROUPS.contains(&group) => {
                    code_api.insert((group.to_owned(), number));
                }
                _ => {}
            }
        }
    }
    let with_statuses = |(name, statuses)| vec![format!("`{name}`"), Vec::<String>::from_iter(statuses).join(", ")];
    Ok(Tables {
        named: named.into_iter().map(with_statuses).collect(),
        code_api: code_api.iter().map(|(group, number)| vec![format!("`{group}` {number}")]).collect(),
        form_api: form_api.iter().map(|(number, name)| vec![number.to_string(), format!("`{name}`")]).collect(),
        twilio: twilio.iter().map(|number| vec![number.to_string()]).collect(),
    })
}

/// A string literal of one word.
fn code(argument: &str) -> Option<&str> {
    let text = argument.strip_prefix('"')?.strip_suffix('"')?;
    (!text.is_empty() && text.chars().all(|c| c.is_ascii_alphabetic() || c == '_')).then_some(text)
}

fn sources(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in folder.read_dir().with_context(|| format!("{} cannot be read", folder.display()))? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(sources(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
    Ok(found)
}
