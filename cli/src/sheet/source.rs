//! A file as text that can be read more than once.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::lines::{Lines, encoding_of};
use super::records::Records;
use super::spool::NO_ROOM;
use super::workbook;

pub struct Source {
    pub file: File,
    pub encoding: &'static Encoding,
    /// `file` is then one of its sheets, as CSV.
    pub is_workbook: bool,
}

impl Source {
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self> {
        let file = rereadable(File::open(path)?)?;
        Ok(match workbook::as_csv(&file)? {
            Some(file) => Self { file, encoding: UTF_8, is_workbook: true },
            None => Self { encoding: encoding_of(&file, encoding)?, file, is_workbook: false },
        })
    }

    pub fn records(&self, separator: char) -> Result<Records<'_>> {
        Ok(Records { lines: Lines::from_start(&self.file, self.encoding)?, separator })
    }

    /// From the start, in UTF-8 and without a byte-order mark.
    pub fn text(&self) -> Result<impl BufRead> {
        (&self.file).rewind()?;
        let mut builder = DecodeReaderBytesBuilder::new();
        builder.encoding(Some(self.encoding).filter(|it| *it != UTF_8)).utf8_passthru(true).strip_bom(true);
        Ok(BufReader::new(builder.build(&self.file)))
    }

    /// A title in brackets above a header is no JSON. JSON under a comment is, so that the comment is what is reported.
    pub fn is_json(&self) -> Result<bool> {
        let mut start = Vec::new();
        self.text()?.take(4096).read_to_end(&mut start)?;
        let is_comment = |line: &&[u8]| matches!(line, [b'/', b'/', ..] | [b'#' | b'`', ..]);
        let lines = start.split(|byte| *byte == b'\n').skip_while(is_comment);
        let marks: Vec<u8> = lines.flatten().copied().filter(|byte| !byte.is_ascii_whitespace()).take(2).collect();
        Ok(matches!(marks[..], [b'{', b'"' | b'}'] | [b'[', b'{' | b']']))
    }
}

/// A pipe cannot be read twice, so it is copied first.
fn rereadable(mut file: File) -> Result<File> {
    let kind = file.metadata()?.file_type();
    ensure!(!kind.is_dir(), "it is a folder");
    if kind.is_file() {
        return Ok(file);
    }
    let mut copy = tempfile::tempfile().context(NO_ROOM)?;
    std::io::copy(&mut file, &mut copy)?;
    Ok(copy)
}
