//! The backup file: JSON lines, encrypted with age under a passphrase.
//!
//! The first line is a [`Header`], the last is the count of records, and each between them is one record.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::iter::once;
use std::path::{Path, PathBuf};

use age::secrecy::SecretString;
use age::stream::{StreamReader, StreamWriter};
use age::{DecryptError, Decryptor, Encryptor, scrypt};
use anyhow::{Context, Result, anyhow, bail, ensure};
use mailproof_shared::clock::Timestamp;
use mailproof_shared::operations::operator::backup::Entry;
use mailproof_shared::values::random_hex;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tempfile::NamedTempFile;

use super::counter::RecordCounter;

const FORMAT: u64 = 1;

/// scrypt's cost, as a power of two: 256 MiB. Left to itself age fits both of these to the machine's speed,
/// so that a slow machine would refuse a fast one's file.
const WORK_FACTOR: u8 = 18;
const MAX_WORK_FACTOR: u8 = 21;

/// Well above what an item of 400 KB can come to.
const LONGEST_LINE: u64 = 16 << 20;

const DAMAGED: &str = "the file is cut short or damaged";

#[derive(Serialize, Deserialize)]
struct Header {
    mailproof_backup: u64,
    id: String,
    made_at: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Line {
    Record(Entry),
    Count(u64),
}

/// Until it is finished the file has another name, and is removed if this is dropped.
pub struct Writer {
    output: BufWriter<StreamWriter<NamedTempFile>>,
    path: PathBuf,
    count: u64,
}

impl Writer {
    pub fn create(path: &Path, passphrase: SecretString, now: Timestamp) -> Result<Self> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Only its owner can read it.
        let file = NamedTempFile::with_suffix_in(".unfinished", folder);
        let file = file.map_err(|error| anyhow!("no file can be made in {}: {}", folder.display(), error.kind()))?;
        let output = BufWriter::new(encrypt(file, passphrase, WORK_FACTOR)?);
        let mut writer = Self { output, path: path.to_owned(), count: 0 };
        writer.write(&Header { mailproof_backup: FORMAT, id: random_hex::<6>(), made_at: now.rfc3339() })?;
        Ok(writer)
    }

    pub fn add(&mut self, entry: Entry) -> Result<()> {
        self.count += 1;
        self.write(&Line::Record(entry))
    }

    pub fn finish(mut self) -> Result<()> {
        self.write(&Line::Count(self.count))?;
        let file = self.output.into_inner().map_err(|failed| failed.into_error())?.finish()?;
        file.as_file().sync_all()?;
        file.persist_noclobber(&self.path).map_err(|failed| failed.error)?;
        Ok(())
    }

    fn write(&mut self, line: &impl Serialize) -> Result<()> {
        serde_json::to_writer(&mut self.output, line)?;
        Ok(self.output.write_all(b"\n")?)
    }
}

fn encrypt<W: Write>(output: W, passphrase: SecretString, work_factor: u8) -> Result<StreamWriter<W>> {
    let mut recipient = scrypt::Recipient::new(passphrase);
    recipient.set_work_factor(work_factor);
    Ok(Encryptor::with_recipients(once(&recipient as _))?.wrap_output(output)?)
}

/// A file that has been read through once, and found whole.
pub struct Backup {
    /// Tells it from every other backup, whatever its file is called.
    pub name: String,
    pub count: u64,
    lines: Lines,
}

struct Lines {
    input: BufReader<StreamReader<BufReader<File>>>,
    records: u64,
}

impl Backup {
    /// Asks for the passphrase only once the file looks as if it had one.
    pub fn open(path: &Path, passphrase: impl FnOnce() -> Result<SecretString>) -> Result<Self> {
        let mut lines = Lines { input: BufReader::new(decrypt(path, passphrase)?), records: 0 };
        let (header, mut counter) = (lines.start()?, RecordCounter::start());
        while let Some(entry) = lines.next_entry()? {
            entry.check()?;
            counter.advance();
        }
        lines.start()?;
        Ok(Self { name: format!("the backup {} of {}", header.id, header.made_at), count: counter.count, lines })
    }

    pub fn next_entry(&mut self) -> Result<Option<Entry>> {
        self.lines.next_entry()
    }
}

fn decrypt(path: &Path, passphrase: impl FnOnce() -> Result<SecretString>) -> Result<StreamReader<BufReader<File>>> {
    ensure!(path.metadata()?.is_file(), "it is not a plain file, which a restore needs as it reads it twice");
    let mut input = BufReader::new(File::open(path)?);
    let start = input.fill_buf()?;
    ensure!(!start.is_empty(), "the file is empty");
    ensure!(start.starts_with(b"age-encryption.org/"), "it is not a file that `mailproof backup` wrote");
    let explain = |error| match error {
        DecryptError::DecryptionFailed => anyhow!("the passphrase is wrong, or the file's first lines are damaged"),
        DecryptError::NoMatchingKeys => anyhow!("the file is encrypted to a key, and a backup has a passphrase"),
        DecryptError::ExcessiveWork { required, .. } => {
            anyhow!("the file's scrypt work factor is {required}, and at most {MAX_WORK_FACTOR} is accepted")
        }
        _ => anyhow!("{DAMAGED}; copy it again, as binary and not as text"),
    };
    let decryptor = Decryptor::new_buffered(input).map_err(explain)?;
    let mut identity = scrypt::Identity::new(passphrase()?);
    identity.set_max_work_factor(MAX_WORK_FACTOR);
    decryptor.decrypt(once(&identity as _)).map_err(explain)
}

impl Lines {
    /// Goes to the first record.
    fn start(&mut self) -> Result<Header> {
        self.input.rewind().context(DAMAGED)?;
        self.records = 0;
        let header: Value = serde_json::from_slice(&self.line()?).unwrap_or_default();
        match header["mailproof_backup"].as_u64() {
            Some(FORMAT) => serde_json::from_value(header).context(DAMAGED),
            Some(format) => bail!("the backup has format {format}, which needs a later Mailproof"),
            None => bail!("the passphrase opens the file, but what it holds is not a Mailproof backup"),
        }
    }

    fn next_entry(&mut self) -> Result<Option<Entry>> {
        let (line, records) = (self.line()?, self.records);
        ensure!(!line.is_empty(), "{DAMAGED}: it ends after {records} records, with no count");
        // serde's own message could quote a secret.
        match serde_json::from_slice(&line).map_err(|_| anyhow!("{DAMAGED}: line {} is no record", records + 2))? {
            Line::Record(entry) => {
                self.records += 1;
                Ok(Some(entry))
            }
            Line::Count(count) => {
                ensure!(count == records, "{DAMAGED}: it has {records} records, and should have {count}");
                ensure!(self.line()?.is_empty(), "{DAMAGED}: it goes on after its count");
                Ok(None)
            }
        }
    }

    /// Empty at the end of the file.
    fn line(&mut self) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        self.input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).context(DAMAGED)?;
        Ok(line)
    }
}

#[cfg(test)]
mod tests;
