//! Says which of the manual's tables are generated, and writes them.

use std::fs;

use anyhow::{Context, Result};

use super::table::{self, Row};
use super::{commands, errors, settings};
use crate::functions::all_routes;

pub fn write_tables(template: &str) -> Result<()> {
    let settings = settings::tables(template)?;
    for (page, name, rows) in [
        ("docs/api.md", "routes", routes()),
        ("docs/commands.md", "commands", commands::rows()),
        ("docs/errors.md", "named", errors::named()),
        ("docs/errors.md", "code-api", errors::code_api()),
        ("docs/errors.md", "form-api", errors::form_api()),
        ("docs/errors.md", "twilio", errors::twilio()),
        ("docs/settings.md", "settings", settings.variables),
        ("docs/settings.md", "parameters", settings.parameters),
        ("docs/settings.md", "outputs", settings.outputs),
    ] {
        let before = fs::read_to_string(page).with_context(|| format!("{page} cannot be read"))?;
        let after = table::rewrite(&before.replace("\r\n", "\n"), name, rows);
        fs::write(page, after.with_context(|| format!("{page} has no table marked {name}"))?)?;
    }
    Ok(())
}

fn routes() -> Vec<Row> {
    let mut routes: Vec<_> = all_routes().collect();
    routes.sort_by_key(|route| (format!("{:?}", route.dialect), route.path));
    let rows = routes
        .iter()
        .map(|it| vec![format!("`{} {}`", it.method, it.path), format!("{:?}", it.dialect), it.summary.to_owned()]);
    rows.collect()
}
