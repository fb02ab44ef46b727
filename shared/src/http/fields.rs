//! Checks a request's fields one by one, so that a reply can name every fault at once.

use std::borrow::Cow;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::{FieldError, Problem};
use crate::engine::apps::Apps;
use crate::records::App;
use crate::values::{Code, Invalid, Language};

/// A field that should be a `T`. Any JSON value deserializes into it, and [`Checks`] validates it afterwards.
pub struct Loose<T>(Value, PhantomData<fn() -> T>);

pub type Text = Loose<String>;

/// Marks a code, which may be sent as a string or as a number.
pub enum Digits {}

impl<T> Loose<T> {
    pub fn of(value: Option<Value>) -> Self {
        Self(value.unwrap_or_default(), PhantomData)
    }

    /// Absent, null or blank.
    pub fn is_missing(&self) -> bool {
        self.0.is_null() || self.0.as_str().is_some_and(|text| text.trim().is_empty())
    }

    /// The text, or "" for anything else. For form fields, which are always text.
    pub fn as_str(&self) -> &str {
        self.0.as_str().unwrap_or_default()
    }
}

impl<'de, T> Deserialize<'de> for Loose<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Option::deserialize(deserializer).map(Self::of)
    }
}

impl<T: JsonSchema> JsonSchema for Loose<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        T::json_schema(generator)
    }
}

impl JsonSchema for Digits {
    fn schema_name() -> Cow<'static, str> {
        "Digits".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["string", "integer"], "examples": ["321673"]})
    }
}

/// Collects a request's field errors. Each method returns None for an invalid field, and records the reason.
#[derive(Default)]
pub struct Checks(Vec<FieldError>);

impl Checks {
    /// Runs `check` and finishes, for a request whose fields need only one call.
    #[doc(hidden)]
    pub fn run<T>(check: impl FnOnce(&mut Self) -> Option<T>) -> Result<T, Problem> {
        let mut checks = Self::default();
        let value = check(&mut checks);
        checks.finish(value)
    }

    pub fn required<T>(
        &mut self,
        name: &str,
        field: &Text,
        parse: impl FnOnce(&str) -> Result<T, Invalid>,
    ) -> Option<T> {
        if field.0.is_null() || field.0 == "" {
            return self.fail_as_missing(name);
        }
        self.text(name, field, parse)
    }

    /// Also None if the field is absent, null or blank.
    pub fn optional<T>(
        &mut self,
        name: &str,
        field: &Option<Text>,
        parse: impl FnOnce(&str) -> Result<T, Invalid>,
    ) -> Option<T> {
        self.text(name, field.as_ref().filter(|field| !field.is_missing())?, parse)
    }

    /// A field that is present, even if blank.
    pub fn text<T>(&mut self, name: &str, field: &Text, parse: impl FnOnce(&str) -> Result<T, Invalid>) -> Option<T> {
        let parsed = field.0.as_str().ok_or_else(|| Invalid::new("type", "Must be a string")).and_then(parse);
        parsed.map_or_else(|invalid| self.fail(name, &field.0, invalid), Some)
    }

    /// A required token or key. It is only trimmed, because the operation decides whether it is valid.
    pub fn opaque(&mut self, name: &str, field: &Text) -> Option<String> {
        self.required(name, field, |text| Ok(text.trim().to_owned()))
    }

    pub fn code(&mut self, name: &str, field: &Loose<Digits>) -> Option<Code> {
        self.digits(name, field, Code::parse)
    }

    pub fn digits<T>(
        &mut self,
        name: &str,
        field: &Loose<Digits>,
        parse: impl FnOnce(&str) -> Result<T, Invalid>,
    ) -> Option<T> {
        let text = match field.0.as_f64() {
            // Through f64, so that 123456.0 reads as 123456.
            Some(number) => Value::from(number.to_string()),
            None => field.0.clone(),
        };
        self.required(name, &Loose::of(Some(text)), parse)
    }

    /// `expected` completes "Must be …".
    pub fn typed<T: DeserializeOwned>(&mut self, name: &str, field: &Loose<T>, expected: &str) -> Option<T> {
        match T::deserialize(&field.0) {
            _ if field.0.is_null() => self.fail_as_missing(name),
            Ok(value) => Some(value),
            Err(_) => self.fail(name, &field.0, Invalid::new("type", format!("Must be {expected}"))),
        }
    }

    /// An optional boolean, which is false if it is left out.
    pub fn flag(&mut self, name: &str, field: Option<Loose<bool>>) -> bool {
        field.and_then(|field| self.typed(name, &field, "true or false")) == Some(true)
    }

    pub fn object<T: DeserializeOwned>(&mut self, name: &str, field: &Loose<T>) -> Option<T> {
        // serde would read an array as a struct's fields in order.
        if field.0.is_array() {
            return self.fail(name, &field.0, Invalid::new("type", "Must be an object"));
        }
        self.typed(name, field, "an object")
    }

    /// The app that the `app` field names.
    pub fn app<'a>(&mut self, apps: &'a Apps, field: &Option<Text>) -> Option<&'a App> {
        self.optional("app", field, |id| apps.parse(id))
    }

    /// A locale that Mailproof has no translation for is no error; the next preference is used.
    pub fn language(&mut self, name: &str, field: &Option<Text>) -> Option<Language> {
        self.optional(name, field, |tag| Ok(Language::from_tag(tag.trim()))).flatten()
    }

    pub fn refuse(&mut self, name: &str, invalid: Invalid) {
        self.0.push(FieldError { field: name.to_owned(), invalid, original: None });
    }

    /// Returns `values` if every field was valid. Pass several required fields as `a.zip(b)`.
    pub fn finish<T>(self, values: Option<T>) -> Result<T, Problem> {
        values.filter(|_| self.0.is_empty()).ok_or(Problem::Fields(self.0))
    }

    fn fail_as_missing<T>(&mut self, name: &str) -> Option<T> {
        self.fail(name, &Value::from(""), Invalid::new("required", "This field is required."))
    }

    fn fail<T>(&mut self, name: &str, original: &Value, invalid: Invalid) -> Option<T> {
        let lower = name.to_ascii_lowercase();
        let is_secret = ["password", "token", "key", "otp"].iter().any(|word| lower.contains(word));
        // An object or an array could have a secret anywhere inside it.
        let may_echo = *original == "" || !(is_secret || original.is_object() || original.is_array());
        self.0.push(FieldError { field: name.to_owned(), invalid, original: may_echo.then(|| original.clone()) });
        None
    }
}
