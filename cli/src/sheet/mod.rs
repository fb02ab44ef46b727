//! Reads customers from CSV as spreadsheets save it, one row at a time.
//!
//! The file is read twice. The first pass finds what would spoil the whole file, such as a wrong
//! encoding or an unclosed quote, before anything is stored.

mod cells;
mod header;
mod lines;
mod records;
mod seen;

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::Encoding;
use mailproof_shared::operations::accounts::customers::NewCustomer;
use mailproof_shared::values::{Address, Invalid, Name};

pub use self::cells::write_text;
pub use self::header::HEADINGS;
use self::header::Header;
use self::lines::Lines;
use self::records::{Record, Records};
use self::seen::{Earlier, Seen};

pub struct Sheet {
    file: File,
    encoding: &'static Encoding,
    header: Header,
    verified_by_default: bool,
    /// The most cells that a row may have.
    width: usize,
    pub row_count: u64,
}

pub struct Row {
    pub line: u64,
    pub content: Content,
}

pub enum Content {
    Customer(NewCustomer),
    /// Says the same as the row on this earlier line.
    Repeat(u64),
    Refused(String),
}

impl Sheet {
    pub fn open(path: &Path, encoding: Option<&'static Encoding>, verified_by_default: bool) -> Result<Self> {
        let file = rereadable(File::open(path)?)?;
        let encoding = lines::encoding_of(&file, encoding)?;
        let header = Header::find(&file, encoding)?;
        if verified_by_default
            && header.verified.is_none()
            && let Some(heading) = header
                .ignored()
                .find(|heading| ["verif", "confirm"].iter().any(|stem| heading.to_lowercase().contains(stem)))
        {
            bail!(
                "line {}: --verified would overrule the column {}, which is not read; rename it emailVerified or remove it",
                header.record.line,
                excerpt(heading)
            );
        }
        let mut sheet = Self { file, encoding, header, verified_by_default, width: 0, row_count: 0 };
        let (row_count, narrowest) = sheet.records()?.try_fold((0, usize::MAX), |(count, narrowest), record| {
            record.map(|record| (count + 1, narrowest.min(record.cells.len())))
        })?;
        // Some programs end every row with a separator. In one row alone, an extra cell means that its values have shifted.
        (sheet.row_count, sheet.width) = (row_count, narrowest.max(sheet.header.record.cells.len()));
        Ok(sheet)
    }

    pub fn ignored_columns(&self) -> Vec<String> {
        self.header.ignored().map(excerpt).collect()
    }

    /// Of the rows with one address, only the first is a [`Content::Customer`].
    pub fn rows(&self) -> Result<impl Iterator<Item = Result<Row>>> {
        let mut seen = Seen::with_room_for(self.row_count).context("a temporary file could not be made")?;
        Ok(self.records()?.map(move |record| {
            let record = record?;
            let content = match self.customer(&record) {
                Err(reason) if record.last_line > record.line => {
                    Content::Refused(format!("{reason} (the row runs to line {})", record.last_line))
                }
                Err(reason) => Content::Refused(reason),
                Ok(customer) => match seen.note(record.line, &customer)? {
                    None => Content::Customer(customer),
                    Some(Earlier { line, is_same: true }) => Content::Repeat(line),
                    Some(Earlier { line, .. }) => Content::Refused(format!(
                        "{} is also on line {line} with other values, and the first row counts",
                        customer.email.as_str()
                    )),
                },
            };
            Ok(Row { line: record.line, content })
        }))
    }

    /// All but headers and titles. A customer above the header is kept, to be reported.
    fn records(&self) -> Result<impl Iterator<Item = Result<Record>>> {
        let header = &self.header;
        let records = Records { lines: Lines::from_start(&self.file, self.encoding)?, separator: header.separator };
        let keep = move |record: Record| -> Result<Option<Record>> {
            let is_row = if record.line <= header.record.line {
                Address::parse(record.cell(header.email)).is_ok()
            } else {
                !header.is_repeated_by(&record)?
            };
            Ok(is_row.then_some(record))
        };
        Ok(records.filter_map(move |record| record.and_then(keep).transpose()))
    }

    fn customer(&self, record: &Record) -> Result<NewCustomer, String> {
        self.check_shape(record).map_err(|error| error.to_string())?;
        let header = &self.header;
        let [email, name, account_id, verified] = HEADINGS;
        let boolean =
            |text: &str| cells::read_boolean(text).ok_or_else(|| Invalid::new("boolean", "Must be true or false"));
        Ok(NewCustomer {
            email: value(record, Some(header.email), email, Address::parse)?.ok_or("the email cell is empty")?,
            name: value(record, header.name, name, Name::parse_joined)?,
            external_id: value(record, header.account_id, account_id, Name::parse)?,
            verified: value(record, header.verified, verified, boolean)?.unwrap_or(self.verified_by_default),
            auto_provisioned: false,
        })
    }

    fn check_shape(&self, record: &Record) -> Result<()> {
        let Header { record: header, separator, email, .. } = &self.header;
        let (cells, columns) = (record.cells.len(), header.cells.len());
        ensure!(record.line > header.line, "the row stands above the header, which is on line {}", header.line);
        ensure!(!record.has_text_after_quote, "text follows a closing quote; write a quote inside a cell as \"\"");
        ensure!(
            cells <= self.width && record.cells.iter().skip(columns).all(String::is_empty),
            "the row has {cells} cells and the header {columns}; put quotes around a value that holds {separator:?}"
        );
        // Two stray quotes make well-formed CSV, with the rows between them inside one cell.
        let is_row = |line: &str| {
            let cells: Vec<&str> = line.split(*separator).collect();
            cells.len() == columns && Address::parse(cells[*email]).is_ok()
        };
        ensure!(
            record.last_line == record.line || !record.cells.iter().flat_map(|cell| cell.lines().skip(1)).any(is_row),
            "a quoted cell has taken in the rows below it; close its quote"
        );
        Ok(())
    }
}

fn value<T>(
    record: &Record,
    column: Option<usize>,
    heading: &str,
    parse: impl Fn(&str) -> Result<T, Invalid>,
) -> Result<Option<T>, String> {
    let Some(cell) = column.map(|at| record.cell(at)).filter(|cell| !cell.is_empty()) else { return Ok(None) };
    let refusal = |reason: &str| format!("{heading} {}: {reason}", excerpt(cell));
    parse(&cells::read_text(cell).map_err(refusal)?).map(Some).map_err(|invalid| refusal(&invalid.reason))
}

/// A pipe cannot be read twice, so it is copied first.
fn rereadable(mut file: File) -> Result<File> {
    let kind = file.metadata()?.file_type();
    ensure!(!kind.is_dir(), "it is a folder");
    if kind.is_file() {
        return Ok(file);
    }
    let mut copy = tempfile::tempfile()?;
    std::io::copy(&mut file, &mut copy)?;
    Ok(copy)
}

/// A file's own text, short and safe to print on a terminal.
fn excerpt(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}
