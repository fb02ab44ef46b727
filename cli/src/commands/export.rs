use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use mailproof_shared::Engine;
use mailproof_shared::operations::accounts::import::export_password;
use mailproof_shared::records::Account;
use mailproof_shared::values::{Name, PasswordHash, Username};

use crate::sheet::{HEADINGS, write_text};
use crate::target::Target;

#[derive(clap::Args)]
pub struct Args {
    /// Begin with a byte-order mark, which Excel needs to read the file as UTF-8
    #[arg(long)]
    bom: bool,
    /// Add the columns username and passwordHash. Keep such a file secret
    #[arg(long)]
    with_passwords: bool,
    #[command(flatten)]
    target: Target,
}

pub async fn run(args: Args) -> Result<()> {
    let operator = args.target.open().await?;
    match export(&operator.environment.engine, &args).await {
        // The reader has had enough, as `head` does.
        Err(error) if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == ErrorKind::BrokenPipe) => Ok(()),
        ended => ended.context("the export is incomplete"),
    }
}

async fn export(engine: &Engine, args: &Args) -> Result<()> {
    let columns = if args.with_passwords { HEADINGS.len() } else { 4 };
    let (mut exported, mut without_address, mut after) = (0_u64, 0_u64, None);
    let mut csv = csv::Writer::from_writer(if args.bom { "\u{FEFF}".into() } else { Vec::new() });
    csv.write_record(&HEADINGS[..columns])?;
    loop {
        let page = engine.table.scan::<Account>(after.as_ref()).await?;
        for account in &page.records {
            let Some(email) = &account.email else {
                without_address += 1;
                continue;
            };
            let name = account.name.as_ref().map_or("", Name::as_str);
            let (id, verified) = (account.external_or_own_id(), account.is_verified().to_string());
            let username = account.username.as_ref().map_or("", Username::as_str);
            let hash = if args.with_passwords { export_password(engine, account).await? } else { None };
            let cells =
                [email.as_str(), name, &id, &verified, username, hash.as_ref().map_or("", PasswordHash::expose)];
            csv.write_record(cells.into_iter().take(columns).map(write_text))?;
            exported += 1;
        }
        io::stdout().write_all(&csv.into_inner()?)?;
        csv = csv::Writer::from_writer(Vec::new());
        after = page.next;
        if after.is_none() {
            break;
        }
    }
    eprintln!("{exported} exported, {without_address} left out for having no address");
    Ok(())
}
