//! Values that wait in a temporary file, so that memory stays flat. The file has no name, and goes with the process.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::marker::PhantomData;

use anyhow::{Context, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub const NO_ROOM: &str = "a temporary file could not be written; TMPDIR can name a folder with more room";

pub struct Spool<T> {
    file: BufWriter<File>,
    pub count: u64,
    of: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Spool<T> {
    pub fn new() -> Result<Self> {
        Ok(Self { file: BufWriter::new(tempfile::tempfile().context(NO_ROOM)?), count: 0, of: PhantomData })
    }

    pub fn push(&mut self, value: &T) -> Result<()> {
        self.count += 1;
        writeln!(self.file, "{}", serde_json::to_string(value)?).context(NO_ROOM)
    }

    /// The values from `offset` on, each with its own offset. Nothing may be pushed afterwards.
    pub fn read_from(&mut self, mut offset: u64) -> Result<impl Iterator<Item = Result<(u64, T)>>> {
        self.file.seek(SeekFrom::Start(offset)).context(NO_ROOM)?;
        Ok(BufReader::new(self.file.get_ref()).lines().map(move |line| {
            let (line, at) = (line?, offset);
            offset += line.len() as u64 + 1;
            Ok((at, serde_json::from_str(&line)?))
        }))
    }
}
