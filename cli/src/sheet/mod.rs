//! Reads customers from CSV as spreadsheets save it, from workbooks, and from other systems' exports.
//!
//! The whole file is read into a temporary one first. That finds what would spoil all of it, such as a wrong
//! encoding or an unclosed quote, before anything is stored.

mod cells;
mod excerpt;
mod fields;
mod header;
mod json;
mod lines;
mod options;
mod person;
mod plain;
mod records;
mod seen;
mod source;
mod spool;
mod table;
mod vendors;
mod workbook;

use std::path::Path;

use anyhow::{Result, bail, ensure};

pub use self::cells::write_text;
pub use self::header::HEADINGS;
pub use self::options::Options;
use self::options::System;
pub use self::person::{Content, Person, Row};
use self::seen::Seen;
use self::source::Source;
use self::spool::Spool;

pub struct Sheet {
    rows: Spool<Row>,
    /// Where users share a line, as in compact JSON, they are numbered instead.
    shares_lines: bool,
    /// About the file as a whole.
    pub notes: Vec<String>,
}

impl Sheet {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let source = Source::open(path, options.encoding)?;
        let system = options.from.map_or_else(|| expect_plain(&source), Ok)?;
        ensure!(options.hash_config.is_none() || system == System::Firebase, "--hash-config needs --from firebase");
        ensure!(options.profiles.is_none() || system == System::Auth0, "--profiles needs --from auth0");
        let (mut rows, mut last_line, mut shares_lines) = (Spool::new()?, 0, false);
        let emit = |row: Row| {
            shares_lines |= std::mem::replace(&mut last_line, row.line) == row.line;
            rows.push(&row)
        };
        let notes = match system {
            System::Csv => plain::read(&source, options.verified, emit)?,
            system => vendors::read(&source, system, options, emit)?,
        };
        Ok(Self { rows, shares_lines, notes })
    }

    pub fn row_count(&self) -> u64 {
        self.rows.count
    }

    /// What a row's number counts.
    pub fn unit(&self) -> &'static str {
        if self.shares_lines { "user" } else { "line" }
    }

    /// Of the rows with one address, only the first is a [`Content::Customer`], and only the first keeps a username.
    pub fn rows(&mut self) -> Result<impl Iterator<Item = Result<Row>>> {
        let (unit, shares_lines) = (self.unit(), self.shares_lines);
        let (mut addresses, mut usernames) =
            (Seen::with_room_for(self.rows.count)?, Seen::with_room_for(self.rows.count)?);
        Ok(self.rows.read_from(0)?.zip(1..).map(move |(row, number)| {
            let (_, Row { line, content }) = row?;
            let line = if shares_lines { number } else { line };
            let Content::Customer(mut person) = content else { return Ok(Row { line, content }) };
            let values = addresses.digest(&serde_json::to_string(&person)?);
            let content = match addresses.insert_if_new(person.email.as_str(), [line, values])? {
                Some([first, same]) if same == values => Content::Repeat(first),
                Some([first, _]) => Content::Refused(format!(
                    "{} is also on {unit} {first} with other values, and the first row counts",
                    person.email.as_str()
                )),
                None => {
                    if let Some(name) = &person.username
                        && let Some([first, _]) = usernames.insert_if_new(&name.folded(), [line, 0])?
                    {
                        person.notes.push(format!("the username {} is left out: {unit} {first} has it", name.as_str()));
                        person.username = None;
                    }
                    Content::Customer(person)
                }
            };
            Ok(Row { line, content })
        }))
    }
}

/// Read as a plain file, another system's export would lose its passwords and let its banned users in.
fn expect_plain(source: &Source) -> Result<System> {
    // Whatever keeps the first row from being read, the plain reading reports.
    let system = fields::first(source).ok().flatten().and_then(|first| vendors::recognise(&first));
    match (system, source.is_json()?) {
        (Some(system), is_json) => bail!(
            "the file looks like an export of {system:?}; pass --from {}{}",
            system.name(),
            if is_json { "" } else { ", or --from csv to read only Mailproof's own columns" }
        ),
        (None, true) => bail!("the file is JSON; say whose export it is with --from, or save it as CSV"),
        (None, false) => Ok(System::Csv),
    }
}
