//! Reads environment variables into typed values, with errors that name the variable.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::{Arc, Mutex, PoisonError};

use url::Url;

use crate::values::is_loopback;

#[derive(Debug, thiserror::Error)]
#[error("{name}: {reason}")]
pub struct SettingError {
    pub name: String,
    pub reason: String,
}

impl SettingError {
    pub fn new(name: &str, reason: impl Display) -> Self {
        Self { name: name.to_owned(), reason: reason.to_string() }
    }
}

/// How the code reads one variable. Both are empty for free text.
#[derive(Debug, Clone, Default)]
pub struct Described {
    pub default: String,
    pub values: String,
}

/// An empty variable counts as unset, because CloudFormation passes an omitted parameter that way.
#[derive(Clone, Default)]
pub struct Variables {
    values: BTreeMap<String, String>,
    /// Only while [`Variables::describe`] runs.
    notes: Option<Arc<Mutex<BTreeMap<String, Described>>>>,
}

impl<K: Into<String>, V: Into<String>> FromIterator<(K, V)> for Variables {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        Self { values: pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect(), notes: None }
    }
}

impl Variables {
    pub fn from_env() -> Self {
        std::env::vars_os().map(|(k, v)| (k.to_string_lossy().into_owned(), v.to_string_lossy().into_owned())).collect()
    }

    /// Takes in the `NAME=value` pairs of `MAILPROOF_SETTINGS`, which is how the template passes on the settings
    /// that have no parameter of their own. They win over variables of the same names.
    pub fn with_bundled(mut self) -> Result<Self, SettingError> {
        const BUNDLE: &str = "MAILPROOF_SETTINGS";
        let bundle = self.get(BUNDLE).unwrap_or_default().to_owned();
        for pair in bundle.split(|c: char| c == ';' || c.is_whitespace()).filter(|pair| !pair.is_empty()) {
            let (name, value) = pair.split_once('=').ok_or_else(|| bad_value(BUNDLE, pair, "must be NAME=value"))?;
            self.set(name, value);
        }
        Ok(self)
    }

    /// Every variable that `read` parses, by name.
    pub(super) fn describe<T>(
        self,
        read: impl FnOnce(&Self) -> Result<T, SettingError>,
    ) -> Result<BTreeMap<String, Described>, SettingError> {
        let notes = Arc::default();
        read(&Self { notes: Some(Arc::clone(&notes)), ..self })?;
        Ok(std::mem::take(&mut *notes.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// Only the first description of a name is kept, so a typed reader records its own before calling `parsed`.
    fn note(&self, name: &str, described: impl FnOnce() -> Described) {
        if let Some(notes) = &self.notes {
            notes.lock().unwrap_or_else(PoisonError::into_inner).entry(name.to_owned()).or_insert_with(described);
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(|value| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn set(&mut self, name: &str, value: impl Into<String>) {
        self.values.insert(name.to_owned(), value.into());
    }

    pub fn set_default(&mut self, name: &str, value: impl Into<String>) {
        if self.get(name).is_none() {
            self.set(name, value);
        }
    }

    pub fn required(&self, name: &str) -> Result<&str, SettingError> {
        self.get(name).ok_or_else(|| SettingError::new(name, "must be set"))
    }

    pub fn parsed<T, E: Display>(
        &self,
        name: &str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<Option<T>, SettingError> {
        self.note(name, Described::default);
        self.get(name).map(|value| parse(value).map_err(|reason| bad_value(name, value, reason))).transpose()
    }

    /// Items are separated by commas or white space.
    pub fn list<T, E: Display>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Vec<T>, SettingError> {
        self.note(name, Described::default);
        let items = self.get(name).unwrap_or_default().split(|c: char| c == ',' || c.is_whitespace());
        items.filter(|item| !item.is_empty()).map(|item| parse(item).map_err(|e| bad_value(name, item, e))).collect()
    }

    pub fn number<T>(&self, name: &str, default: T, range: RangeInclusive<T>) -> Result<T, SettingError>
    where
        T: FromStr + PartialOrd + Display,
    {
        self.note(name, || Described {
            default: default.to_string(),
            values: format!("{} to {}", range.start(), range.end()),
        });
        let number = self.parsed(name, |value| {
            let number = value.parse().ok().filter(|number| range.contains(number));
            number.ok_or_else(|| format!("must be a whole number from {} to {}", range.start(), range.end()))
        })?;
        Ok(number.unwrap_or(default))
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>, SettingError> {
        self.parsed(name, |value| {
            let chosen = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(value));
            chosen.map(|(_, choice)| *choice).ok_or_else(|| format!("must be one of {}", words(choices)))
        })
    }

    /// `choices` must not be empty, because its first is the default.
    pub(crate) fn choice_or_first<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<T, SettingError> {
        let (word, default) = choices[0];
        self.note(name, || Described { default: word.to_owned(), values: words(choices) });
        Ok(self.choice(name, choices)?.unwrap_or(default))
    }

    pub fn flag(&self, name: &str) -> Result<bool, SettingError> {
        self.choice_or_first(name, &[("false", false), ("true", true)])
    }

    /// The URL of a service that is sent credentials, and so needs TLS unless it is on this machine.
    pub fn service_url(&self, name: &str, default: &str) -> Result<Url, SettingError> {
        let value = self.get(name).unwrap_or(default);
        let url = Url::parse(value).map_err(|reason| bad_value(name, value, reason))?;
        match url.scheme() {
            "https" => Ok(url),
            "http" if is_loopback(&url) => Ok(url),
            _ => Err(bad_value(name, value, "must be https, or http on loopback")),
        }
    }
}

fn words<T>(choices: &[(&str, T)]) -> String {
    choices.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(", ")
}

fn bad_value(name: &str, value: &str, reason: impl Display) -> SettingError {
    SettingError::new(name, format!("{value:?} is not accepted: {reason}"))
}
