use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use encoding_rs::Encoding;
use futures_util::{StreamExt, TryStreamExt, stream};
use mailproof_shared::Engine;
use mailproof_shared::operations::accounts::import::{Outcome, import_customer};
use mailproof_shared::transaction::Caller;

use crate::progress::Progress;
use crate::sheet::{Content, Row, Sheet};
use crate::target::Target;

#[derive(clap::Args)]
pub struct Args {
    /// CSV with the column email and, optionally, name, accountId and emailVerified
    file: PathBuf,
    /// Take a row as verified unless its emailVerified says false
    #[arg(long)]
    verified: bool,
    /// Report what would happen, and store nothing
    #[arg(long)]
    dry_run: bool,
    /// The encoding of a file that is neither UTF-8 nor UTF-16, such as windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
    /// How many rows are stored at a time
    #[arg(long, value_name = "ROWS", default_value_t = 16, value_parser = clap::value_parser!(u8).range(1..=128))]
    concurrency: u8,
    #[command(flatten)]
    target: Target,
}

#[derive(Default)]
struct Tally {
    created: u64,
    updated: u64,
    unchanged: u64,
    repeated: u64,
    self_registered: u64,
    refused: u64,
}

pub async fn run(args: Args) -> Result<()> {
    let sheet = Sheet::open(&args.file, args.encoding, args.verified)
        .with_context(|| format!("nothing was imported from {}", args.file.display()))?;
    let ignored = sheet.ignored_columns();
    if !ignored.is_empty() {
        eprintln!("note: these columns are not read: {}", ignored.join(", "));
    }
    let operator = args.target.open().await?;
    let mut tally = Tally::default();
    let ended = import(&operator.environment.engine, &sheet, &args, &mut tally).await;
    println!("{}{tally}", if args.dry_run { "dry run, nothing stored: " } else { "" });
    ended?;
    ensure!(tally.refused == 0, "{} of {} rows refused; correct them and import again", tally.refused, sheet.row_count);
    Ok(())
}

/// No two rows under way have the same address, and results are taken in the file's order.
async fn import(engine: &Engine, sheet: &Sheet, args: &Args, tally: &mut Tally) -> Result<()> {
    let caller = &Caller { admin: Some("cli".to_owned()), ..Caller::default() };
    let store = |row: Result<Row>| async move {
        let row = row?;
        let Content::Customer(customer) = &row.content else { return anyhow::Ok((row, None)) };
        let outcome = import_customer(engine, caller, customer, args.dry_run).await;
        let outcome = outcome.with_context(|| format!("stopped at line {}; it is safe to import again", row.line))?;
        Ok((row, Some(outcome)))
    };
    let mut results = stream::iter(sheet.rows()?).map(store).buffered(args.concurrency.into());
    let mut progress = Progress::start(sheet.row_count);
    while let Some((row, outcome)) = results.try_next().await? {
        if let Some(remark) = tally.count(row.content, outcome) {
            progress.say(&format!("line {}: {remark}", row.line));
        }
        progress.advance();
    }
    Ok(())
}

impl Tally {
    /// Gives what there is to say about the row.
    fn count(&mut self, content: Content, outcome: Option<Outcome>) -> Option<String> {
        let (counter, remark) = match (content, outcome) {
            (Content::Refused(reason), _) => (&mut self.refused, Some(format!("refused: {reason}"))),
            (Content::Repeat(line), _) => (&mut self.repeated, Some(format!("skipped: it repeats line {line}"))),
            (Content::Customer(customer), Some(Outcome::SelfRegistered)) => {
                let remark = format!("skipped: {} has a self-registered account", customer.email.as_str());
                (&mut self.self_registered, Some(remark))
            }
            (_, Some(Outcome::Created)) => (&mut self.created, None),
            (_, Some(Outcome::Updated)) => (&mut self.updated, None),
            (_, Some(Outcome::Unchanged) | None) => (&mut self.unchanged, None),
        };
        *counter += 1;
        remark
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { created, updated, unchanged, repeated, self_registered, refused } = self;
        write!(f, "{created} created, {updated} updated, {unchanged} unchanged, ")?;
        write!(f, "{repeated} repeated, {self_registered} self-registered, {refused} refused")
    }
}

fn parse_encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or("give a name that browsers know, such as windows-1252, windows-1251, macintosh, shift_jis or gbk")
}
