//! The settings as the code reads them, and the template's parameters and outputs.

use std::collections::BTreeMap;

use anyhow::Result;
use mailproof_shared::settings::Settings;

use super::table::{Row, escaped};

pub struct Tables {
    pub variables: Vec<Row>,
    /// Without those that set one of `variables`, so that no default stands twice.
    pub parameters: Vec<Row>,
    pub outputs: Vec<Row>,
}

type Entry<'a> = (&'a str, BTreeMap<&'a str, &'a str>);

pub fn tables(template: &str) -> Result<Tables> {
    let (mut parameters, mut variables) = (section(template, "Parameters:"), Vec::new());
    for (name, described) in Settings::describe()? {
        let wiring = format!("{name}: !Ref ");
        let wired = template.lines().find_map(|line| line.trim_start().strip_prefix(&wiring));
        let at = parameters.iter().position(|(parameter, _)| Some(*parameter) == wired);
        let parameter = at.map(|at| format!("`{}`", parameters.remove(at).0)).unwrap_or_default();
        variables.push(vec![format!("`{name}`"), parameter, described.default, described.values]);
    }
    let output = |entry: &Entry| vec![format!("`{}`", entry.0), description(entry)];
    Ok(Tables {
        variables,
        parameters: parameters.iter().map(parameter).collect(),
        outputs: section(template, "Outputs:").iter().map(output).collect(),
    })
}

fn parameter(entry: &Entry) -> Row {
    let (name, fields) = entry;
    let values = match (fields.get("MinValue").zip(fields.get("MaxValue")), fields.get("AllowedValues")) {
        (Some((least, most)), _) => format!("{least} to {most}"),
        (None, list) => list.unwrap_or(&"").replace("\"\", ", "").replace(['[', ']', '"'], ""),
    };
    let default = fields.get("Default").unwrap_or(&"required").replace('"', "");
    vec![format!("`{name}`"), default, values, description(entry)]
}

fn description((_, fields): &Entry) -> String {
    escaped(fields.get("Description").unwrap_or(&""))
}

/// Relies on the template's own layout: names two spaces in, and under each its fields, one a line.
fn section<'a>(template: &'a str, heading: &str) -> Vec<Entry<'a>> {
    let lines = template.lines().skip_while(|line| *line != heading).skip(1);
    let mut entries: Vec<Entry> = Vec::new();
    for line in lines.take_while(|line| !line.starts_with(char::is_alphabetic)) {
        let Some((key, value)) = line.trim_start().split_once(':').filter(|(key, _)| !key.starts_with('#')) else {
            continue;
        };
        if !line.starts_with("    ") {
            entries.push((key, BTreeMap::new()));
        } else if let Some((_, fields)) = entries.last_mut() {
            fields.insert(key, value.trim());
        }
    }
    entries
}
