//! Cancels and erases the verifications of one of an app's own users, who is named by their reference.

use mailproof_shared::http::verifications::Reference;
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Loose, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::support::person::{Person, people_with};
use mailproof_shared::operations::verifications::reference::{cancel_all, erase_all};
use mailproof_shared::transaction::Right;
use mailproof_shared::values::Invalid;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    let api = Dialect::Admin;
    vec![
        api.route(Method::POST, "/api/Cancellations", "Cancel a person's verifications and tickets", post_cancellation)
            .json::<Cancellation>()
            .gives::<Canceled>(200),
        api.route(Method::DELETE, "/api/Verifications", "Erase all of a person's verifications", delete_verifications)
            .query::<PersonQuery>()
            .takes_right(Right::Erase),
    ]
}

/// The query field `test`.
pub fn is_test(checks: &mut Checks, field: &Option<Text>) -> bool {
    let parse = |text: &str| text.parse().map_err(|_| Invalid::new("type", "Must be true or false"));
    checks.optional("test", field, parse).unwrap_or(false)
}

/// Finishes `checks`. An app that has been removed is accepted while it still has verifications of the person.
pub async fn named_person(
    call: &Call,
    mut checks: Checks,
    app: &Text,
    reference: Option<String>,
    is_test: bool,
) -> Result<Person, Problem> {
    let app = checks.opaque("app", app);
    let person = app.zip(reference).map(|(app, reference)| Person::new(&app, &reference, is_test));
    if let Some(person) = &person
        && let Err(unknown_app) = call.apps.parse(&person.app)
        && !people_with(&call.engine, &person.reference).await?.contains(person)
    {
        checks.refuse("app", unknown_app);
    }
    checks.finish(person)
}

pub async fn cancel(call: &Call, person: &Person) -> Result<usize, Problem> {
    tracing::info!(app = person.app, admin = call.caller.admin, "an admin cancels a person's verifications");
    Ok(cancel_all(&call.engine, &call.caller, person.scope(), &person.reference, None).await?)
}

pub async fn erase(call: &Call, person: &Person) -> Result<(), Problem> {
    tracing::info!(app = person.app, admin = call.caller.admin, "an admin erases a person's verifications");
    Ok(erase_all(&call.engine, person.scope(), &person.reference).await?)
}

#[derive(Deserialize, JsonSchema)]
struct Cancellation {
    #[schemars(example = &"default")]
    app: Text,
    /// The app's own id for the person.
    #[schemars(example = &"user-17")]
    reference: Loose<Reference>,
    /// True for the verifications that were made with a test key, instead of the live ones.
    test: Option<Loose<bool>>,
}

#[derive(Serialize, JsonSchema)]
struct Canceled {
    /// How many verifications were canceled or lost their tickets.
    canceled: usize,
}

async fn post_cancellation(call: Call) -> Answer {
    let (body, mut checks): (Cancellation, _) = (call.json()?, Checks::default());
    let (reference, is_test) = (checks.reference(&body.reference), checks.flag("test", body.test));
    let person = named_person(&call, checks, &body.app, reference, is_test).await?;
    Ok(Reply::json(200, &Canceled { canceled: cancel(&call, &person).await? }))
}

#[derive(Deserialize, JsonSchema)]
pub struct PersonQuery {
    #[schemars(example = &"default")]
    app: Text,
    /// The app's own id for the person.
    #[schemars(example = &"user-17")]
    reference: Text,
    /// `true` for the verifications that were made with a test key, instead of the live ones.
    test: Option<Text>,
}

impl PersonQuery {
    pub async fn person(&self, call: &Call) -> Result<Person, Problem> {
        let mut checks = Checks::default();
        let reference = checks.required("reference", &self.reference, Reference::parse_text);
        let is_test = is_test(&mut checks, &self.test);
        named_person(call, checks, &self.app, reference, is_test).await
    }
}

async fn delete_verifications(call: Call) -> Answer {
    erase(&call, &call.query::<PersonQuery>()?.person(&call).await?).await?;
    Ok(Reply::empty(204))
}
