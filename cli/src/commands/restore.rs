use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use mailproof_shared::Engine;
use mailproof_shared::lambda::Environment;
use mailproof_shared::operations::operator::backup::{Entry, Found, read_all};
use mailproof_shared::operations::operator::restore::{Obstacle, Report, Restore};

use crate::backup::file::Backup;
use crate::backup::passphrase;
use crate::backup::scan::scan;
use crate::progress::Progress;
use crate::target::{Operator, Target};

#[derive(clap::Args)]
pub struct Args {
    /// A file that `backup` wrote. Its passphrase is asked for, unless MAILPROOF_BACKUP_PASSPHRASE has it
    #[arg(required_unless_present = "from_table")]
    file: Option<PathBuf>,
    /// In place of a file, read a table in the stack's region: a point-in-time copy, or a deleted stack's
    #[arg(long, value_name = "NAME", conflicts_with = "file")]
    from_table: Option<String>,
    /// The master secret that belongs to that table [default: the stack's own]
    #[arg(long, value_name = "ARN", conflicts_with = "file")]
    from_secret: Option<String>,
    /// Leave out what that secret does not open, in place of failing
    #[arg(long, conflicts_with = "file")]
    skip_unreadable: bool,
    #[command(flatten)]
    target: Target,
}

pub async fn run(args: Args) -> Result<()> {
    let (operator, report) = match &args.file {
        Some(file) => from_file(file, &args.target).await?,
        None => from_table(args.from_table.as_deref().unwrap_or_default(), &args).await?,
    };
    let Report { records, stopped_mails, stopped_webhooks, losses } = report;
    losses.iter().for_each(|loss| eprintln!("warning: {loss}"));
    println!("restored {records} records");
    if stopped_mails + stopped_webhooks > 0 {
        println!("{stopped_mails} queued mails and {stopped_webhooks} queued webhooks are marked failed, and not sent");
    }
    if args.target.stack.is_some() {
        println!("wait five minutes before you send it traffic: running functions may have the old apps and keys");
    }
    operator.reload().await
}

async fn from_file(file: &Path, target: &Target) -> Result<(Operator, Report)> {
    // Read first: opening a local stack that is not there yet makes one.
    let mut backup = Backup::open(file, passphrase::for_existing_file)
        .with_context(|| format!("nothing was restored from {}", file.display()))?;
    let operator = target.open().await?;
    let (name, count) = (backup.name.clone(), backup.count);
    let report = fill(&operator.environment.engine, &name, count, async |filling| {
        while let Some(entry) = backup.next_entry()? {
            filling.add(entry).await?;
        }
        Ok(())
    })
    .await?;
    Ok((operator, report))
}

async fn from_table(table: &str, args: &Args) -> Result<(Operator, Report)> {
    let operator = args.target.open().await?;
    let Environment { engine, vars, config } = &operator.environment;
    let check = async {
        ensure!(table != engine.table.name(), "it is the stack's own table; restore into a new stack");
        let mut vars = vars.clone();
        vars.set("MAILPROOF_TABLE", table);
        args.from_secret.iter().for_each(|arn| vars.set("MAILPROOF_SECRET_ARN", arn));
        let source = Engine::start(&vars, config, engine.clock.clone()).await;
        let source = source.map_err(|error| anyhow::Error::msg(error.reason))?;
        let count = scan(&source, args.skip_unreadable, |_| Ok(())).await?;
        ensure!(count > 0, "it is empty");
        Ok((source, count))
    };
    let secret = args.from_secret.as_deref().unwrap_or("the stack's own secret (--from-secret names another)");
    let (source, count) =
        check.await.with_context(|| format!("nothing was restored from the table {table} with {secret}"))?;
    let report = fill(engine, &format!("the table {table}"), count, async |filling| {
        read_all(&source, async |found| match found {
            Found::Whole(entry) => filling.add(entry).await,
            Found::Unreadable { key, reason, .. } if !args.skip_unreadable => bail!("{key}: {reason}"),
            Found::Unreadable { rest: Some(entry), .. } => filling.add(entry).await,
            Found::Unreadable { .. } => Ok(()),
        })
        .await
    })
    .await?;
    Ok((operator, report))
}

struct Filling<'a> {
    restore: Restore<'a>,
    progress: Progress,
}

impl Filling<'_> {
    async fn add(&mut self, entry: Entry) -> Result<()> {
        self.restore.add(entry).await?;
        self.progress.advance();
        Ok(())
    }
}

async fn fill(
    engine: &Engine,
    source: &str,
    count: u64,
    feed: impl AsyncFnOnce(&mut Filling<'_>) -> Result<()>,
) -> Result<Report> {
    let restore = match Restore::begin(engine, source).await.context("nothing was restored")? {
        Ok(restore) => restore,
        Err(Obstacle::NotEmpty(key)) => {
            bail!("nothing was restored: the stack is not empty (it has {key}); restore into a new stack")
        }
        Err(Obstacle::OtherRestore(other)) => {
            bail!("nothing was restored: the stack holds a part of {other}; finish that restore, or use a new stack")
        }
    };
    eprintln!("restoring {source}");
    let filled = async {
        let mut filling = Filling { restore, progress: Progress::start(count) };
        feed(&mut filling).await?;
        filling.progress.say("checking the accounts against their addresses and usernames");
        anyhow::Ok(filling.restore.finish().await?)
    };
    filled.await.context("the restore is unfinished; run the same command again")
}
