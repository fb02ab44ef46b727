//! Writes a workbook's sheet out as CSV, a row to a line, so that it is read as any other file is.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

use anyhow::{Context, Result, bail, ensure};
use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Xlsx};
use encoding_rs::UTF_8;

use super::excerpt::excerpt;
use super::header::Header;
use super::person::tidy;
use super::spool::NO_ROOM;

/// The largest sheet that any spreadsheet program has.
const MOST_ROWS: u32 = 1 << 24;
const MOST_COLUMNS: u32 = 1 << 14;
/// A spreadsheet keeps 15 digits of a number.
const FIRST_ROUNDED: f64 = 1e15;

/// None if the file is no zip archive, as all workbooks are.
pub fn as_csv(mut file: &File) -> Result<Option<File>> {
    let mut start = Vec::new();
    file.rewind()?;
    file.take(4).read_to_end(&mut start)?;
    if start != b"PK\x03\x04" {
        return Ok(None);
    }
    let sheet = if let Ok(mut book) = Xlsx::new(BufReader::new(file)) {
        choose(visible(&book), |name, csv| {
            let mut cells = book.worksheet_cells_reader(name)?;
            while let Some(cell) = cells.next_cell()? {
                csv.put(cell.get_position(), &cell.get_value().clone().into())?;
            }
            Ok(())
        })
    } else {
        let mut book = Ods::new(BufReader::new(file)).context(
            "the file is a zip archive, but not a workbook (.xlsx, .ods) that can be read; \
             unpack it, or open it and save it as \"CSV UTF-8\"",
        )?;
        choose(visible(&book), |name, csv| {
            let range = book.worksheet_range(name)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                csv.put((top + u32::try_from(row)?, left + u32::try_from(column)?), value)
            })
        })
    };
    sheet.map(Some)
}

fn visible<R: Read + Seek>(book: &impl Reader<R>) -> Vec<String> {
    let sheets = book.sheets_metadata().iter();
    let shown = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    shown.map(|sheet| sheet.name.clone()).collect()
}

/// The one sheet that has a header. Failing that the first with anything in it, whose reading will say what it lacks.
fn choose(names: Vec<String>, mut write: impl FnMut(&str, &mut Csv) -> Result<()>) -> Result<File> {
    let (mut chosen, mut first) = (None::<(String, File)>, None);
    for name in names {
        let mut csv = Csv { file: BufWriter::new(tempfile::tempfile().context(NO_ROOM)?), last: None };
        write(&name, &mut csv).with_context(|| format!("the sheet {} cannot be read", excerpt(&name)))?;
        let file = csv.file.into_inner().context(NO_ROOM)?;
        match (Header::find(&file, UTF_8), &chosen) {
            (Ok(_), None) => chosen = Some((name, file)),
            (Ok(_), Some((other, _))) => bail!(
                "the sheets {} and {} both have an email column; hide one, or save each as its own file",
                excerpt(other),
                excerpt(&name)
            ),
            (Err(_), _) => first = first.or(csv.last.map(|_| file)),
        }
    }
    chosen.map(|(_, file)| file).or(first).context("the workbook is empty")
}

struct Csv {
    file: BufWriter<File>,
    /// The row and column of the cell that was written last.
    last: Option<(u32, u32)>,
}

impl Csv {
    fn put(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        let text = match value {
            Data::Empty => return Ok(()),
            // As the spreadsheet would write it in CSV, where it is refused.
            Data::Float(number) if number.abs() >= FIRST_ROUNDED => format!("{number:E}").replace('E', "E+"),
            Data::DateTime(time) => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                format!("{year:04}-{month:02}-{day:02}")
            }
            other => tidy(&other.to_string()).replace('"', "\"\""),
        };
        let is_in_place = row < MOST_ROWS && column < MOST_COLUMNS && self.last < Some((row, column));
        ensure!(is_in_place, "its cells are out of order; open the workbook and save it again");
        let (last_row, last_column) = self.last.replace((row, column)).unwrap_or_default();
        let columns = if row == last_row { column - last_column } else { column };
        let gap = "\n".repeat((row - last_row) as usize) + &",".repeat(columns as usize);
        write!(self.file, "{gap}\"{text}\"").context(NO_ROOM)
    }
}
