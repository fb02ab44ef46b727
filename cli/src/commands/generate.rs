use std::fs;

use anyhow::{Context, Result};

use crate::generated::{manual, openapi, template};

pub fn run() -> Result<()> {
    let before = fs::read_to_string("template.yaml").context("template.yaml is not here; run this in a checkout")?;
    let template = template::with_events(before.replace("\r\n", "\n"))?;
    fs::write("template.yaml", &template)?;
    fs::write("docs/openapi.json", format!("{:#}\n", openapi::document()))?;
    manual::write_tables(&template)
}
