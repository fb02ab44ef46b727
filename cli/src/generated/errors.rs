//! The rows of docs/errors.md, from the declared error codes.

use std::collections::{BTreeMap, BTreeSet};

use mailproof_shared::http::codes::{ErrorCode, NAMED_CODES};
use mailproof_shared::http::envelope::{code, form, twilio};

use super::table::Row;

pub fn named() -> Vec<Row> {
    with_statuses(NAMED_CODES, |name| format!("`{name}`"))
}

pub fn code_api() -> Vec<Row> {
    with_statuses(code::ALL_CODES, |(group, number)| format!("`{group}` {number}"))
}

pub fn form_api() -> Vec<Row> {
    let sorted = BTreeSet::from_iter(form::ALL_CODES.iter().map(|error| error.code));
    sorted.into_iter().map(|(number, name)| vec![number.to_string(), format!("`{name}`")]).collect()
}

pub fn twilio() -> Vec<Row> {
    with_statuses(twilio::ALL_CODES, |number| number.to_string())
}

/// One row for each code, in order, with every status that it is sent with.
fn with_statuses<Code: Copy + Ord>(errors: &[ErrorCode<Code>], label: fn(Code) -> String) -> Vec<Row> {
    let mut statuses: BTreeMap<Code, BTreeSet<String>> = BTreeMap::new();
    for error in errors {
        statuses.entry(error.code).or_default().insert(error.status.to_string());
    }
    statuses.into_iter().map(|(code, statuses)| vec![label(code), Vec::from_iter(statuses).join(", ")]).collect()
}
