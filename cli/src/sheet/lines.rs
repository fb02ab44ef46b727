//! A file's bytes as numbered lines of text.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use anyhow::{Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::excerpt::excerpt;

/// Bounds the memory that one row can take.
pub const MAX_ROW_BYTES: usize = 1 << 20;
const SAVE_AGAIN: &str = "save it as \"CSV UTF-8\"";
const OTHER_FORMATS: [(&[u8], &str); 3] = [
    (b"\xD0\xCF\x11\xE0", "an Excel workbook (.xls, or .xlsx with a password), not CSV"),
    (b"\xFF\xFE\0\0", "in UTF-32"),
    (b"\0\0\xFE\xFF", "in UTF-32"),
];

/// A byte-order mark outranks `stated`. A code page is never guessed: the same bytes are other names in each.
pub fn encoding_of(mut file: &File, stated: Option<&'static Encoding>) -> Result<&'static Encoding> {
    let mut start = Vec::new();
    file.rewind()?;
    file.take(4096).read_to_end(&mut start)?;
    ensure!(!start.starts_with(b"\x1F\x8B"), "the file is compressed with gzip; unpack it first");
    ensure!(!start.starts_with(b"-----BEGIN PGP"), "the file is encrypted with PGP; decrypt it first");
    if let Some((_, format)) = OTHER_FORMATS.iter().find(|(mark, _)| start.starts_with(mark)) {
        bail!("the file is {format}; open it and {SAVE_AGAIN}");
    }
    // In UTF-16, every other byte of ASCII text, and so of any address, is zero.
    let zeros = |from: usize| start.iter().skip(from).step_by(2).filter(|byte| **byte == 0).count();
    let unmarked = [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))]
        .into_iter()
        .find(|(_, high, low)| *high > (start.len() / 16).max(low * 4))
        .map(|(encoding, ..)| encoding);
    Ok(Encoding::for_bom(&start).map(|(encoding, _)| encoding).or(unmarked).or(stated).unwrap_or(UTF_8))
}

pub struct Lines<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    encoding: &'static Encoding,
    after_carriage_return: bool,
    /// Of the line that was read last, from 1.
    pub number: u64,
}

impl<'a> Lines<'a> {
    pub fn from_start(mut file: &'a File, encoding: &'static Encoding) -> Result<Self> {
        file.rewind()?;
        // UTF-8 is not transcoded, so that a line which is not UTF-8 still has its own bytes to show.
        let reader: Box<dyn Read> = if encoding == UTF_8 {
            Box::new(file)
        } else {
            Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).bom_sniffing(false).build(file))
        };
        Ok(Self { reader: BufReader::new(reader), encoding, after_carriage_return: false, number: 0 })
    }

    /// A line ends in LF, CRLF or CR.
    pub fn read(&mut self) -> Result<Option<String>> {
        let mut bytes = Vec::new();
        loop {
            let buffer = self.reader.fill_buf()?;
            match buffer.first() {
                None if bytes.is_empty() => return Ok(None),
                None => break,
                Some(b'\n') if self.after_carriage_return => {
                    self.after_carriage_return = false;
                    self.reader.consume(1);
                    continue;
                }
                Some(_) => {}
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\r' | b'\n'));
            bytes.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            self.after_carriage_return = end.is_some_and(|at| buffer[at] == b'\r');
            let used = end.map_or(buffer.len(), |at| at + 1);
            self.reader.consume(used);
            ensure!(bytes.len() <= MAX_ROW_BYTES, "line {} is longer than 1 MiB; is this a CSV file?", self.number + 1);
            if end.is_some() {
                break;
            }
        }
        self.number += 1;
        // Joined files have byte-order marks in the middle, and DOS programs end a file with Ctrl-Z.
        Ok(Some(self.decode(&bytes)?.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}').to_owned()))
    }

    fn decode<'b>(&self, bytes: &'b [u8]) -> Result<&'b str> {
        let (line, name) = (self.number, self.encoding.name());
        ensure!(!bytes.contains(&0), "line {line} has a zero byte, so the file is not plain text; {SAVE_AGAIN}");
        let text = str::from_utf8(bytes).map_err(|error| {
            let around = WINDOWS_1252.decode_without_bom_handling(&bytes[error.valid_up_to().saturating_sub(30)..]).0;
            anyhow!(
                "line {line} is not UTF-8. In Windows-1252 it reads {}. If that is right, pass --encoding windows-1252; \
                 if not, pass the file's own encoding, or {SAVE_AGAIN}",
                excerpt(&around)
            )
        })?;
        if self.encoding != UTF_8 && !text.is_ascii() {
            ensure!(!text.contains('\u{FFFD}'), "line {line} is not {name}; pass another --encoding, or {SAVE_AGAIN}");
            // A one-byte code page takes any bytes, and would turn UTF-8's `ü` into `Ã¼`.
            let is_utf8 = self.encoding.is_single_byte() && str::from_utf8(&self.encoding.encode(text).0).is_ok();
            ensure!(!is_utf8, "line {line} is UTF-8, not {name}; leave out --encoding, or {SAVE_AGAIN}");
        }
        Ok(text)
    }
}
