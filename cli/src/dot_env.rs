//! A local stack's settings: the environment, and under it a `.env` file in the current folder.

use std::path::Path;

use anyhow::{Result, bail};
use mailproof_shared::settings::Variables;

use crate::apps_file::read_text;

const FILE: &str = ".env";
const OUR_PREFIXES: [&str; 5] = ["MAILPROOF_", "EMAIL_PROVIDER", "SMTP_", "SENDGRID_", "AWS_SES_"];

pub fn local_variables() -> Result<Variables> {
    let mut vars = Variables::from_env();
    // Python's virtual environments often have this name too.
    if Path::new(FILE).is_file() {
        let text = read_text(Path::new(FILE))?;
        let mut from_file = Vec::new();
        for entry in dotenvy::from_read_iter(text.as_bytes()) {
            match entry {
                Ok(pair) => from_file.push(pair),
                Err(error) => refuse_if_ours(&text, &error)?,
            }
        }
        // The last of two lines wins. The app's own AWS settings are not the stack's.
        from_file.retain(|(name, _)| !name.starts_with("AWS_") || name.starts_with("AWS_SES_"));
        from_file.into_iter().rev().for_each(|(name, value)| vars.set_default(&name, value));
        eprintln!("note: read settings from {FILE}; the environment wins over them");
    }
    Ok(vars.with_bundled()?)
}

/// The file may be another program's too, in a dialect of its own. A line can hold a secret, so none is quoted.
fn refuse_if_ours(text: &str, error: &dotenvy::Error) -> Result<()> {
    let dotenvy::Error::LineParse(piece, _) = error else { bail!("{FILE} could not be read: {error}") };
    // After an unclosed quote, the piece is all the rest of the file.
    let is_ours =
        |line: &str| OUR_PREFIXES.iter().any(|ours| line.trim().trim_start_matches("export ").starts_with(ours));
    let first = piece.lines().next().unwrap_or_default().trim();
    match text
        .lines()
        .enumerate()
        .find(|(_, line)| line.contains(first) && (is_ours(line) || piece.lines().any(is_ours)))
    {
        Some((index, _)) => {
            bail!("{FILE}, line {}: write NAME=value, and put a value with spaces in single quotes", index + 1)
        }
        None => Ok(()),
    }
}
