//! A parsed row, the same for every file format.

use mailproof_shared::values::{Address, ImportedHash, Name, Username};
use serde::{Deserialize, Serialize};

use super::excerpt::excerpt;

#[derive(Serialize, Deserialize)]
pub struct Row {
    pub line: u64,
    pub content: Content,
}

#[derive(Serialize, Deserialize)]
pub enum Content {
    Customer(Person),
    /// Says the same as the row on this earlier line.
    Repeat(u64),
    Refused(String),
    /// Nothing is wrong with the row, but it must not become an account.
    LeftOut(String),
}

#[derive(Serialize, Deserialize)]
pub struct Person {
    pub email: Address,
    pub name: Option<Name>,
    pub id: Option<Name>,
    pub verified: bool,
    pub username: Option<Username>,
    pub hash: Option<ImportedHash>,
    /// The row had a hash, and only `--verified` says that the address was proved.
    pub has_unvouched_hash: bool,
    pub has_second_factor: bool,
    /// What the row has that will not be imported, and why.
    pub notes: Vec<String>,
}

impl Person {
    pub fn new(email: Address) -> Self {
        Self {
            email,
            name: None,
            id: None,
            verified: false,
            username: None,
            hash: None,
            has_unvouched_hash: false,
            has_second_factor: false,
            notes: Vec::new(),
        }
    }

    /// An invalid username is dropped with a note, since the person can still sign in with their address.
    pub fn give_username(&mut self, text: &str) {
        // Many systems fill the field with the address.
        if text.is_empty() || text.eq_ignore_ascii_case(self.email.as_str()) {
            return;
        }
        match Username::parse(text) {
            Ok(username) => self.username = Some(username),
            Err(invalid) => self.notes.push(format!("the username {} is left out: {invalid}", excerpt(text))),
        }
    }
}

/// How databases write that a cell has no value.
pub fn is_null(text: &str) -> bool {
    matches!(text, "" | "null" | "NULL" | "\\N")
}

/// Django marks an account that has no password with `!`.
pub fn read_hash(text: &str) -> Result<Option<ImportedHash>, String> {
    if is_null(text) || text.starts_with('!') {
        return Ok(None);
    }
    ImportedHash::parse(text).map(Some).map_err(|invalid| format!("the password hash: {invalid}"))
}

/// Makes one space of each tab or line break, with the spaces around it.
pub fn tidy(name: &str) -> String {
    let parts = name.split(['\t', '\n', '\u{B}', '\u{C}', '\r', '\u{85}', '\u{2028}', '\u{2029}']);
    parts.map(str::trim).filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}
