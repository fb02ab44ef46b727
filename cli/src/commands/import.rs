use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use mailproof_shared::Engine;
use mailproof_shared::operations::accounts::customers::NewCustomer;
use mailproof_shared::operations::accounts::import::{
    Clash, Login, Outcome, PasswordOutcome, Report, UsernameOutcome, import_with_login,
};
use mailproof_shared::records::AdminRole;
use mailproof_shared::transaction::Caller;
use mailproof_shared::values::Username;

use crate::progress::Progress;
use crate::sheet::{Content, Options, Person, Row, Sheet};
use crate::target::Target;

#[derive(clap::Args)]
pub struct Args {
    /// CSV, .xlsx or .ods with the column email and, optionally, name, accountId, emailVerified, username and
    /// passwordHash; or with --from, another system's export
    file: PathBuf,
    #[command(flatten)]
    options: Options,
    /// Report what would happen, and store nothing
    #[arg(long)]
    dry_run: bool,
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
    left_out: u64,
    passwords_set: u64,
    passwords_kept: u64,
    passwords_dropped: u64,
    second_factors: u64,
    without_password: u64,
}

pub async fn run(args: Args) -> Result<()> {
    let mut sheet = Sheet::open(&args.file, &args.options)
        .with_context(|| format!("nothing was imported from {}", args.file.display()))?;
    sheet.notes.iter().for_each(|note| eprintln!("note: {note}"));
    let operator = args.target.open().await?;
    let mut tally = Tally::default();
    let ended = import(&operator.environment.engine, &mut sheet, &args, &mut tally).await;
    tally.print_notes(args.options.names_a_system());
    println!("{}{tally}", if args.dry_run { "dry run, nothing stored: " } else { "" });
    ended?;
    let (refused, all) = (tally.refused, sheet.row_count());
    ensure!(refused == 0, "{refused} of {all} rows refused; correct them and import again");
    Ok(())
}

/// No two rows under way have the same address or username, and results are taken in the file's order.
async fn import(engine: &Engine, sheet: &mut Sheet, args: &Args, tally: &mut Tally) -> Result<()> {
    let caller = &Caller::default().as_admin("cli", AdminRole::Admin);
    let (unit, mut progress) = (sheet.unit(), Progress::start(sheet.row_count()));
    let id_is_unique = args.options.names_a_system();
    let store = |row: Result<Row>| async move {
        let row = row?;
        let Content::Customer(person) = &row.content else { return anyhow::Ok((row, None)) };
        let customer = NewCustomer {
            email: person.email.clone(),
            name: person.name.clone(),
            external_id: person.id.clone(),
            verified: person.verified,
            auto_provisioned: false,
        };
        let login = Login { username: person.username.as_ref(), hash: person.hash.as_ref(), id_is_unique };
        let report = import_with_login(engine, caller, &customer, login, args.dry_run).await;
        let report = report.with_context(|| format!("stopped at {unit} {}; it is safe to import again", row.line))?;
        Ok((row, Some(report)))
    };
    let mut results = stream::iter(sheet.rows()?).map(store).buffered(args.concurrency.into());
    while let Some((row, report)) = results.try_next().await? {
        for remark in tally.count(row.content, report, unit) {
            progress.say(&format!("{unit} {}: {remark}", row.line));
        }
        progress.advance();
    }
    Ok(())
}

impl Tally {
    /// Gives what there is to say about the row.
    fn count(&mut self, content: Content, report: Option<Report>, unit: &str) -> Vec<String> {
        let (counter, remark) = match (content, report) {
            (Content::Refused(reason), _) => (&mut self.refused, format!("refused: {reason}")),
            (Content::LeftOut(reason), _) => (&mut self.left_out, format!("left out: {reason}")),
            (Content::Repeat(line), _) => (&mut self.repeated, format!("skipped: it repeats {unit} {line}")),
            (Content::Customer(person), Some(report)) => return self.count_customer(person, &report),
            (Content::Customer(_), None) => return Vec::new(),
        };
        *counter += 1;
        vec![remark]
    }

    fn count_customer(&mut self, person: Person, report: &Report) -> Vec<String> {
        let (email, mut notes) = (person.email.as_str(), person.notes);
        if let Some(clash) = report.clash {
            self.left_out += 1;
            return vec![match clash {
                Clash::OtherId => format!("left out: {email} has an account with another accountId"),
                Clash::OtherAddress => {
                    format!("left out: the id of {email} belongs to an account with another address")
                }
            }];
        }
        match report.outcome {
            Outcome::Created => self.created += 1,
            Outcome::Updated => self.updated += 1,
            Outcome::Unchanged => self.unchanged += 1,
            Outcome::SelfRegistered => {
                self.self_registered += 1;
                return vec![format!("skipped: {email} has a self-registered account")];
            }
        }
        self.second_factors += u64::from(person.has_second_factor);
        let username = person.username.as_ref().map_or("", Username::as_str);
        let not_named = match report.username {
            Some(UsernameOutcome::Taken) => Some("it is taken"),
            Some(UsernameOutcome::HasAnother) => Some("the account has another"),
            Some(UsernameOutcome::Set | UsernameOutcome::Same) | None => None,
        };
        notes.extend(not_named.map(|why| format!("the username {username} is left out: {why}")));
        let dropped = match report.password {
            _ if person.has_unvouched_hash => Some("the row does not say that the address is verified"),
            Some(PasswordOutcome::Unverified) => Some("the address is not verified, so it may be a stranger's"),
            Some(PasswordOutcome::Outdated) => Some("the address has been in use here, so it may be an old one"),
            Some(PasswordOutcome::Set | PasswordOutcome::HasOne) | None => None,
        };
        self.passwords_set += u64::from(report.password == Some(PasswordOutcome::Set));
        self.without_password +=
            u64::from(report.outcome == Outcome::Created && report.password != Some(PasswordOutcome::Set));
        self.passwords_kept += u64::from(report.password == Some(PasswordOutcome::HasOne));
        self.passwords_dropped += u64::from(dropped.is_some());
        notes.extend(dropped.map(|why| format!("the password is left out: {why}")));
        notes.iter().map(|note| format!("note: {email}: {note}")).collect()
    }

    fn print_notes(&self, is_an_export: bool) {
        let (set, kept, dropped) = (self.passwords_set, self.passwords_kept, self.passwords_dropped);
        if set + kept + dropped > 0 {
            eprintln!("note: passwords: {set} imported, {dropped} left out, {kept} for accounts that keep their own");
        }
        if is_an_export && self.without_password > 0 {
            eprintln!(
                "note: {} new accounts have no password; people reset it, or sign in by code if MAILPROOF_CODE_LOGIN is set",
                self.without_password
            );
        }
        if self.left_out > 0 && self.updated + self.unchanged > 0 {
            eprintln!(
                "note: whoever is left out now keeps any account from an earlier import, until an admin erases it"
            );
        }
        if self.second_factors > 0 {
            eprintln!("note: second factors: {} lost, since Mailproof has none", self.second_factors);
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { created, updated, unchanged, repeated, self_registered, refused, left_out, .. } = self;
        write!(f, "{created} created, {updated} updated, {unchanged} unchanged, ")?;
        write!(f, "{repeated} repeated, {self_registered} self-registered, {refused} refused")?;
        if *left_out > 0 { write!(f, ", {left_out} left out") } else { Ok(()) }
    }
}
