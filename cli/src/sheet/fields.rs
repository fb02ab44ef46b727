//! One user of another system's export, alike whether that is JSON or a table.

use std::collections::HashMap;
use std::ops::ControlFlow;

use anyhow::Result;
use serde_json::Value;

use super::cells::read_boolean;
use super::excerpt::excerpt;
use super::header::{ROWS_SEARCHED, SEPARATORS, fold};
use super::json::{self, Each};
use super::person::is_null;
use super::records::Record;
use super::source::Source;
use super::table::Table;

/// Firebase's CSV has no header. These are its first columns.
const FIREBASE_COLUMNS: [&str; 6] = ["localId", "email", "emailVerified", "passwordHash", "salt", "displayName"];
const FIREBASE_DISABLED: usize = 26;
const FIREBASE_LEAST_COLUMNS: usize = 23;

/// Case, spaces, `_` and `-` in a name do not matter.
#[derive(Default)]
pub struct Fields(HashMap<String, Value>);

impl<K: AsRef<str>, V: Into<Value>> FromIterator<(K, V)> for Fields {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(fields: I) -> Self {
        Self(fields.into_iter().map(|(name, value)| (fold(name.as_ref()), value.into())).collect())
    }
}

impl Fields {
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(&fold(name))
    }

    pub fn get(&self, name: &str) -> &Value {
        self.0.get(&fold(name)).unwrap_or(&Value::Null)
    }

    /// Empty if it has no value.
    pub fn text(&self, name: &str) -> String {
        match self.get(name) {
            Value::String(text) if is_null(text.trim()) => String::new(),
            Value::String(text) => text.trim().to_owned(),
            Value::Null => String::new(),
            other => other.to_string(),
        }
    }

    pub fn first_of(&self, names: &[&str]) -> String {
        names.iter().map(|name| self.text(name)).find(|text| !text.is_empty()).unwrap_or_default()
    }

    /// The whole name if it has one of `whole`, and otherwise its two parts.
    pub fn name(&self, whole: &[&str], parts: [&str; 2]) -> String {
        let joined = || parts.map(|part| self.text(part)).join(" ").trim().to_owned();
        Some(self.first_of(whole)).filter(|name| !name.is_empty()).unwrap_or_else(joined)
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>, String> {
        let text = self.text(name);
        let refusal = || format!("{name} {}: Must be true or false", excerpt(&text));
        if text.is_empty() { Ok(None) } else { read_boolean(&text).map(Some).ok_or_else(refusal) }
    }

    /// Whether it has a value, and that is neither an empty list nor false.
    pub fn is_set(&self, name: &str) -> bool {
        let text = self.text(name);
        !matches!(text.as_str(), "" | "[]" | "{}") && read_boolean(&text) != Some(false)
    }

    /// An object, which a table holds as JSON in a cell.
    pub fn inner(&self, name: &str) -> Self {
        serde_json::from_str::<serde_json::Map<_, _>>(&self.text(name)).map(Self::from_iter).unwrap_or_default()
    }
}

/// A row that cannot be read is given as the reason.
pub fn read(source: &Source, each: Each<Result<Fields, String>>) -> Result<()> {
    if source.is_json()? {
        return json::read(source.text()?, &mut |line, user| each(line, Ok(user.into_iter().collect())));
    }
    let mut walk = |records: &mut dyn Iterator<Item = Result<Record>>, read: &dyn Fn(&Record) -> _| {
        for record in records {
            let record = record?;
            if each(record.line, read(&record))?.is_break() {
                break;
            }
        }
        Ok(())
    };
    let no_header = match Table::new(source) {
        Ok(table) => {
            let headings = &table.header.record.cells;
            let fields = |record: &Record| (0..).zip(headings).map(|(at, name)| (name, record.cell(at))).collect();
            // It would pass for a user who has an id and no address.
            let whole = |record: &Record| match record.cells.len() {
                1 => Err("the row has one cell, and is no user".to_owned()),
                _ => Ok(fields(record)),
            };
            return walk(&mut table.records()?, &|record| table.read(record, || whole(record)));
        }
        Err(error) => error,
    };
    let is_title = |record: &Result<Record>| {
        record.as_ref().is_ok_and(|it| firebase_row(it).is_err() && !it.cells.iter().any(|cell| cell.contains('@')))
    };
    for separator in SEPARATORS {
        let first = source.records(separator)?.take(ROWS_SEARCHED).find(|record| !is_title(record));
        if first.is_some_and(|first| first.is_ok_and(|first| firebase_row(&first).is_ok())) {
            return walk(&mut source.records(separator)?.skip_while(is_title), &firebase_row);
        }
    }
    Err(no_header)
}

/// The first user that can be read.
pub fn first(source: &Source) -> Result<Option<Fields>> {
    let mut first = None;
    read(source, &mut |_, fields| {
        first = fields.ok();
        Ok(if first.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok(first)
}

fn firebase_row(record: &Record) -> Result<Fields, String> {
    if record.cells.len() < FIREBASE_LEAST_COLUMNS || read_boolean(record.cell(2)).is_none() {
        return Err("the row does not have Firebase's columns; its JSON export is safer".to_owned());
    }
    // Firebase quotes no URL, so a comma in one moves the later columns to the right.
    let disabled = record.cells.iter().skip(FIREBASE_DISABLED).find(|cell| read_boolean(cell).is_some());
    let named = FIREBASE_COLUMNS.into_iter().zip(&record.cells).chain(disabled.map(|cell| ("disabled", cell)));
    Ok(named.map(|(name, cell)| (name, cell.as_str())).collect())
}
