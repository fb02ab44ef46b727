//! Mailproof's own columns.

use anyhow::{Result, bail};
use mailproof_shared::values::{Address, Invalid, Name};

use super::cells::{read_boolean, read_text};
use super::excerpt::excerpt;
use super::header::{HEADINGS, Header};
use super::person::{Content, Person, Row, read_hash, tidy};
use super::records::Record;
use super::source::Source;
use super::table::Table;

/// Gives notes on the file as a whole.
pub fn read(source: &Source, presume_verified: bool, mut emit: impl FnMut(Row) -> Result<()>) -> Result<Vec<String>> {
    let table = Table::new(source)?;
    let header = &table.header;
    if presume_verified
        && header.verified.is_none()
        && let Some(heading) = header
            .ignored()
            .find(|heading| ["verif", "confirm"].iter().any(|stem| heading.to_lowercase().contains(stem)))
    {
        bail!(
            "line {}: --verified would overrule the column {}, which is not read; rename it emailVerified or remove it",
            header.record.line,
            excerpt(heading)
        );
    }
    for record in table.records()? {
        let record = record?;
        let person = table.read(&record, || person(header, &record, presume_verified));
        emit(Row { line: record.line, content: person.map_or_else(Content::Refused, Content::Customer) })?;
    }
    let ignored: Vec<String> = header.ignored().map(excerpt).collect();
    let unread = ignored.first().map(|_| format!("these columns are not read: {}", ignored.join(", ")));
    let vouches = presume_verified && header.verified.is_none() && header.hash.is_some();
    let warning = "--verified vouches for every password too; whoever registered an address without proving it gets in";
    Ok(unread.into_iter().chain(vouches.then(|| warning.to_owned())).collect())
}

fn person(header: &Header, record: &Record, presume_verified: bool) -> Result<Person, String> {
    let [email, name, account_id, verified, ..] = HEADINGS;
    let boolean = |text: &str| read_boolean(text).ok_or_else(|| Invalid::new("boolean", "Must be true or false"));
    let text = |column: Option<usize>| column.map_or("", |at| record.cell(at));
    let email = value(record.cell(header.email), email, Address::parse)?.ok_or("the email cell is empty")?;
    let mut person = Person::new(email);
    person.hash = read_hash(&read_text(text(header.hash)).map_err(|why| format!("the password hash: {why}"))?)?;
    person.name = value(text(header.name), name, |text| Name::parse_joined(&tidy(text)))?;
    person.id = value(text(header.account_id), account_id, Name::parse)?;
    let stated = value(text(header.verified), verified, boolean)?;
    person.verified = stated.unwrap_or(presume_verified);
    person.give_username(text(header.username));
    // In a file that says who is verified, an empty cell is somebody who never proved the mailbox.
    if presume_verified && header.verified.is_some() && stated.is_none() {
        person.has_unvouched_hash = person.hash.take().is_some();
    }
    Ok(person)
}

fn value<T>(cell: &str, heading: &str, parse: impl Fn(&str) -> Result<T, Invalid>) -> Result<Option<T>, String> {
    if cell.is_empty() {
        return Ok(None);
    }
    let refusal = |reason: &str| format!("{heading} {}: {reason}", excerpt(cell));
    parse(&read_text(cell).map_err(refusal)?).map(Some).map_err(|invalid| refusal(&invalid.reason))
}
