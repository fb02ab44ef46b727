use std::fs;

use anyhow::{Context, Result};

use crate::generated::{manual, openapi, openapi_verifications, template};

pub fn run() -> Result<()> {
    let before = fs::read_to_string("template.yaml").context("template.yaml is not here; run this in a checkout")?;
    let template = template::with_events(before.replace("\r\n", "\n"))?;
    fs::write("template.yaml", &template)?;
    let full = openapi::document();
    fs::write("docs/openapi.json", format!("{full:#}\n"))?;
    fs::write("docs/openapi-verifications.json", format!("{:#}\n", openapi_verifications::document(&full)?))?;
    manual::write_tables(&template)
}
