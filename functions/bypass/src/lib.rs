//! The admin API, and the console.

mod console;
mod customers;
mod events;
mod limits;
mod people;
mod slowed_sources;
mod support;
mod suppressions;
mod webhook_failures;

use mailproof_shared::http::{Access, Call, Checks, Problem, Route, Text};
use mailproof_shared::values::{AccountId, Address, Invalid};
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    let routes = [
        customers::routes(),
        events::routes(),
        limits::routes(),
        people::routes(),
        slowed_sources::routes(),
        support::routes(),
        suppressions::routes(),
        webhook_failures::routes(),
    ];
    routes.into_iter().flatten().map(|route| route.needs(Access::Admin)).chain(console::routes()).collect()
}

/// This API answers for an unknown customer as it does for a bad token.
const UNKNOWN_CUSTOMER: Problem = Problem::Unauthorized;

fn customer_id(call: &Call) -> Result<AccountId, Problem> {
    AccountId::parse(call.parameter()).ok_or(UNKNOWN_CUSTOMER)
}

/// The reason that an admin gives for an audit event, with its white space collapsed.
fn parse_reason(text: &str) -> Result<String, Invalid> {
    let reason = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let fits = (1..=500).contains(&reason.chars().count());
    fits.then_some(reason).ok_or_else(|| Invalid::new("length", "Must be 1-500 characters"))
}

#[derive(Deserialize, JsonSchema)]
struct AddressField {
    #[schemars(example = &"jo@example.com")]
    email: Text,
}

impl AddressField {
    fn parse(self, parse: fn(&str) -> Result<Address, Invalid>) -> Result<Address, Problem> {
        Checks::run(|checks| checks.required("email", &self.email, parse))
    }
}

#[derive(Deserialize, JsonSchema)]
struct Paging {
    /// 1 to 200; 50 by default.
    limit: Option<Text>,
    /// The `next` of the page before.
    next: Option<Text>,
}

impl Paging {
    fn of(call: &Call) -> Result<(i32, Option<String>), Problem> {
        let paging: Self = call.query()?;
        let mut checks = Checks::default();
        let limit = checks.optional("limit", &paging.limit, |text| {
            text.parse()
                .ok()
                .filter(|limit| (1..=200).contains(limit))
                .ok_or(Invalid::new("range", "Must be from 1 to 200"))
        });
        let next = checks.optional("next", &paging.next, parse_cursor);
        checks.finish(Some((limit.unwrap_or(50), next)))
    }
}

fn parse_cursor(text: &str) -> Result<String, Invalid> {
    let plausible = text.len() <= 64 && text.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-');
    plausible.then(|| text.to_owned()).ok_or(Invalid::new("cursor", "Must be the `next` of an earlier page"))
}
