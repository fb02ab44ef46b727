//! Finds the header row, and with it the separator and the columns.

use std::cmp::Reverse;
use std::fs::File;

use anyhow::{Result, bail};
use encoding_rs::Encoding;

use super::excerpt::excerpt;
use super::lines::Lines;
use super::records::{Record, Records};

/// As an export writes them.
pub const HEADINGS: [&str; 6] = ["email", "name", "accountId", "emailVerified", "username", "passwordHash"];
/// For each of [`HEADINGS`], its spellings once folded. The first is its own.
const SPELLINGS: [&[&str]; 6] = [
    &[
        "email",
        "emailaddress",
        "primaryemailaddress",
        "mail",
        "emailadresse",
        "adresseemail",
        "courriel",
        "correoelectrónico",
        "メールアドレス",
    ],
    &["name", "fullname", "displayname", "customername"],
    &["accountid", "externalid"],
    &["emailverified", "verified", "isverified", "isemailverified", "emailconfirmed"],
    &["username"],
    &["passwordhash"],
];
pub const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
pub const ROWS_SEARCHED: usize = 100;

pub struct Header {
    pub record: Record,
    pub separator: char,
    pub email: usize,
    pub name: Option<usize>,
    pub account_id: Option<usize>,
    pub verified: Option<usize>,
    pub username: Option<usize>,
    pub hash: Option<usize>,
}

impl Header {
    /// Tries each separator, and takes the row that names the most columns.
    pub fn find(file: &File, encoding: &'static Encoding) -> Result<Self> {
        let first_line = Lines::from_start(file, encoding)?.read()?.unwrap_or_default();
        let (mut candidates, mut failures) = (Vec::new(), Vec::new());
        let separators: Vec<char> = declared_separator(&first_line).into_iter().chain(SEPARATORS).collect();
        let mut first_row = None;
        for &separator in &separators {
            let earlier = candidates.len();
            for record in (Records { lines: Lines::from_start(file, encoding)?, separator }).take(ROWS_SEARCHED) {
                let Ok(record) = record.map_err(|error| failures.push(error)) else { break };
                first_row.get_or_insert_with(|| (record.line, record.cells.join(&separator.to_string())));
                let is_data = record.cells.iter().any(|cell| cell.contains('@'));
                if is_data && candidates.len() > earlier {
                    break;
                }
                if !is_data && record.cells.iter().any(|cell| column_of(cell) == Some(0)) {
                    candidates.push((record, separator));
                }
            }
        }
        let known = |record: &Record| record.cells.iter().filter(|cell| column_of(cell).is_some()).count();
        match (candidates.into_iter().min_by_key(|(row, _)| Reverse((known(row), row.cells.len()))), first_row) {
            (Some((record, separator)), _) => Self::new(record, separator),
            // A failure under only some separators may be no more than a sign of the wrong one.
            (None, _) if failures.len() == separators.len() => Err(failures.swap_remove(0)),
            (None, None) => bail!("the file is empty"),
            (None, Some((line, text))) => bail!(
                "no header with an email column was found; line {line} is {}. Put a row such as {} above the data",
                excerpt(&text),
                HEADINGS[..4].join(",")
            ),
        }
    }

    fn new(record: Record, separator: char) -> Result<Self> {
        let [email, name, account_id, verified, username, hash] =
            [0, 1, 2, 3, 4, 5].map(|column| position(&record, column));
        Ok(Self {
            email: email?.unwrap_or_default(),
            name: name?,
            account_id: account_id?,
            verified: verified?,
            username: username?,
            hash: hash?,
            record,
            separator,
        })
    }

    /// The headings of the columns that are not read.
    pub fn ignored(&self) -> impl Iterator<Item = &str> {
        let used = [Some(self.email), self.name, self.account_id, self.verified, self.username, self.hash];
        let cells = self.record.cells.iter().enumerate();
        cells.filter(move |(at, cell)| !cell.is_empty() && !used.contains(&Some(*at))).map(|(_, cell)| cell.as_str())
    }

    /// Joined files repeat their header. One that differs would have the rows below it misread.
    pub fn is_repeated_by(&self, record: &Record) -> Result<bool> {
        if column_of(record.cell(self.email)).is_none() {
            return Ok(false);
        }
        let width = record.cells.len().max(self.record.cells.len());
        if (0..width).any(|at| column_of(record.cell(at)) != column_of(self.record.cell(at))) {
            bail!("line {} is a second header with other columns; import each part as its own file", record.line);
        }
        Ok(true)
    }
}

/// Excel's `sep=;`.
fn declared_separator(line: &str) -> Option<char> {
    line.trim_start_matches('"').to_lowercase().strip_prefix("sep=")?.chars().next().filter(|c| !" \"".contains(*c))
}

/// Of several headings for one column, the one with the column's own name counts.
fn position(header: &Record, column: usize) -> Result<Option<usize>> {
    let all: Vec<usize> = (0..header.cells.len()).filter(|at| column_of(header.cell(*at)) == Some(column)).collect();
    let own: Vec<usize> = all.iter().copied().filter(|at| fold(header.cell(*at)) == SPELLINGS[column][0]).collect();
    match if own.is_empty() { &all[..] } else { &own[..] } {
        [first, second, ..] => bail!(
            "line {}: columns {} and {} could both be {}; rename or remove one",
            header.line,
            first + 1,
            second + 1,
            HEADINGS[column]
        ),
        found => Ok(found.first().copied()),
    }
}

fn column_of(heading: &str) -> Option<usize> {
    let folded = fold(heading);
    SPELLINGS.iter().position(|spellings| spellings.contains(&folded.as_str()))
}

pub fn fold(heading: &str) -> String {
    heading.to_lowercase().replace(|c: char| c.is_whitespace() || "_-\u{2010}\u{2011}\u{2013}.:?*#".contains(c), "")
}
