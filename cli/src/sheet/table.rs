//! The rows under a header.

use anyhow::{Result, ensure};
use mailproof_shared::values::Address;

use super::header::Header;
use super::records::Record;
use super::source::Source;

pub struct Table<'a> {
    source: &'a Source,
    pub header: Header,
    /// The most cells that a row may have.
    width: usize,
}

impl<'a> Table<'a> {
    pub fn new(source: &'a Source) -> Result<Self> {
        let header = Header::find(&source.file, source.encoding)?;
        let (columns, mut narrowest) = (header.record.cells.len(), usize::MAX);
        let table = Self { source, header, width: columns };
        // Some programs end every row with a separator. In one row alone, an extra cell means that its values have shifted.
        for record in table.records()? {
            narrowest = narrowest.min(record?.cells.len());
            if narrowest <= columns {
                break;
            }
        }
        Ok(Self { width: narrowest.max(columns), ..table })
    }

    /// All but headers and titles. A customer above the header is kept, to be reported.
    pub fn records(&self) -> Result<impl Iterator<Item = Result<Record>>> {
        let header = &self.header;
        let keep = move |record: Record| -> Result<Option<Record>> {
            let is_row = if record.line <= header.record.line {
                Address::parse(record.cell(header.email)).is_ok()
            } else {
                !header.is_repeated_by(&record)?
            };
            Ok(is_row.then_some(record))
        };
        Ok(self.source.records(header.separator)?.filter_map(move |record| record.and_then(keep).transpose()))
    }

    /// What `read` makes of a row whose cells are where the header says.
    pub fn read<T>(&self, record: &Record, read: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
        let outcome = self.check_shape(record).map_err(|error| error.to_string()).and_then(|()| read());
        outcome.map_err(|reason| match record.last_line > record.line {
            true => format!("{reason} (the row runs to line {})", record.last_line),
            false => reason,
        })
    }

    fn check_shape(&self, record: &Record) -> Result<()> {
        let Header { record: header, separator, email, .. } = &self.header;
        let (cells, columns) = (record.cells.len(), header.cells.len());
        ensure!(record.line > header.line, "the row stands above the header, which is on line {}", header.line);
        ensure!(!record.has_text_after_quote, "text follows a closing quote; write a quote inside a cell as \"\"");
        ensure!(
            self.source.is_workbook || cells <= self.width && record.cells.iter().skip(columns).all(String::is_empty),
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
