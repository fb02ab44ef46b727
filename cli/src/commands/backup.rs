use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use crate::backup::file::Writer;
use crate::backup::passphrase;
use crate::backup::scan::scan;
use crate::target::Target;

#[derive(clap::Args)]
pub struct Args {
    /// The file to write. Its passphrase is asked for, unless MAILPROOF_BACKUP_PASSPHRASE has it
    file: PathBuf,
    /// Leave out what the master secret does not open, in place of failing
    #[arg(long)]
    skip_unreadable: bool,
    #[command(flatten)]
    target: Target,
}

pub async fn run(args: Args) -> Result<()> {
    let count = write(&args).await.with_context(|| format!("no backup was written to {}", args.file.display()))?;
    println!("backed up {count} records to {}", args.file.display());
    Ok(())
}

async fn write(Args { file, skip_unreadable, target }: &Args) -> Result<u64> {
    ensure!(!file.exists(), "it exists already; give a new file's name");
    target.require_a_stack()?;
    let passphrase = passphrase::for_new_file()?;
    let operator = target.open().await?;
    let engine = &operator.environment.engine;
    let mut writer = Writer::create(file, passphrase, engine.clock.now())?;
    let count = tokio::select! {
        count = scan(engine, *skip_unreadable, |entry| writer.add(entry)) => count?,
        // Returning removes the unfinished file.
        Ok(()) = tokio::signal::ctrl_c() => bail!("it was interrupted"),
    };
    writer.finish().map(|()| count)
}
