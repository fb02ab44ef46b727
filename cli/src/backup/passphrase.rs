//! A backup's passphrase, from the environment or the keyboard. It is never an argument, which others could see.

use std::env::{self, VarError};

use age::secrecy::SecretString;
use anyhow::{Context, Result, bail, ensure};
use console::Term;

const VARIABLE: &str = "MAILPROOF_BACKUP_PASSPHRASE";

/// Whoever has the file can guess without limit, and it holds the signing key.
const MIN_LENGTH: usize = 12;

pub fn for_new_file() -> Result<SecretString> {
    let (passphrase, was_typed) = obtain("Passphrase: ")?;
    ensure!(passphrase.chars().count() >= MIN_LENGTH, "the passphrase must have at least {MIN_LENGTH} characters");
    ensure!(!was_typed || ask("The same again: ")? == passphrase, "the two passphrases differ");
    Ok(passphrase.into())
}

pub fn for_existing_file() -> Result<SecretString> {
    Ok(obtain("The backup's passphrase: ")?.0.into())
}

/// Also says whether it was typed.
fn obtain(prompt: &str) -> Result<(String, bool)> {
    match env::var(VARIABLE) {
        // A line ending from a secret's file could never be typed.
        Ok(given) if !given.is_empty() => Ok((given.trim_end_matches(['\r', '\n']).to_owned(), false)),
        Err(VarError::NotUnicode(_)) => bail!("{VARIABLE} is not UTF-8"),
        _ => Ok((ask(prompt)?, true)),
    }
}

fn ask(prompt: &str) -> Result<String> {
    let terminal = Term::stderr();
    ensure!(terminal.is_term(), "there is no terminal to ask for the passphrase on; set {VARIABLE}");
    terminal.write_str(prompt)?;
    terminal.read_secure_line().context("the passphrase could not be read")
}
