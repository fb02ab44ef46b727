use std::fs;

use anyhow::{Context, Result};

use crate::generated::{openapi, template};

pub fn run() -> Result<()> {
    let before = fs::read_to_string("template.yaml").context("template.yaml is not here; run this in a checkout")?;
    fs::write("template.yaml", template::with_events(before.replace("\r\n", "\n"))?)?;
    Ok(fs::write("docs/openapi.json", format!("{:#}\n", openapi::document()))?)
}
