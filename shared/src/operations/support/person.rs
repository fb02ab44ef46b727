//! One of an app's own users, who is known only by the `reference` of their verifications.

use schemars::JsonSchema;
use serde::Serialize;

use crate::records::{Key, Purpose, Record, ReferenceEntry, Scope, Status, Verification};
use crate::table::{Order, Stored};
use crate::transaction::{list_entries, read_verification};
use crate::{Engine, Result};

/// How many of one person's verifications a look-up shows.
pub(super) const PAGE_SIZE: u16 = 50;

/// The same reference in another app, or with a test key, is another person.
#[non_exhaustive]
#[derive(Clone, PartialEq, Serialize, JsonSchema)]
pub struct Person {
    pub app: String,
    pub reference: String,
    /// Their verifications were made with a test key.
    pub test: bool,
}

impl Person {
    pub fn new(app: &str, reference: &str, test: bool) -> Self {
        Self { app: app.to_owned(), reference: reference.to_owned(), test }
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.app, self.test)
    }

    pub(super) fn of(verification: &Stored<Verification>) -> Option<Self> {
        Some(Self::new(&verification.app, verification.reference.as_ref()?, verification.terms().is_test))
    }

    /// An entry can outlast its verification by some days, so the first entry may not lead to one.
    pub(super) async fn newest_verification(&self, engine: &Engine) -> Result<Option<Stored<Verification>>> {
        for entry in list_entries(engine, self.scope(), &self.reference, PAGE_SIZE, None).await?.0 {
            if let Some(verification) = read_verification(engine, &entry.verification).await? {
                return Ok(Some(verification));
            }
        }
        Ok(None)
    }
}

/// Everybody who has this reference, in any app.
pub async fn people_with(engine: &Engine, reference: &str) -> Result<Vec<Person>> {
    let partition = ReferenceEntry::partition(&ReferenceEntry::digest(reference));
    let (mut people, mut after) = (Vec::new(), None);
    loop {
        let page = engine.table.page::<ReferenceEntry>(&partition, "", Order::OldestFirst, 1, after.as_ref()).await?;
        let Some(key) = page.records.first().map(|entry| entry.item_key()) else { return Ok(people) };
        let scope = key.sk.rsplit_once('#').map_or(&*key.sk, |(scope, _)| scope);
        // `~` sorts after every hex digit, so the next query skips the rest of this person's entries.
        after = Some(Key::new(&partition, format!("{scope}#~")));
        let Scope { app, is_test } = Scope::from_name(scope);
        let person = Person::new(app, reference, is_test);
        if person.newest_verification(engine).await?.is_some() {
            people.push(person);
        }
    }
}

/// A person whose verifications a look-up shows.
#[derive(Serialize, JsonSchema)]
pub(super) struct ShownPerson {
    #[serde(flatten)]
    pub person: Person,
    /// The addresses of the verifications that are shown, the newest first.
    pub emails: Vec<String>,
    /// Set if they have older verifications. Send it with their `app` and `test`, and their reference as `q`.
    pub next: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub(super) struct VerificationSummary {
    pub id: String,
    email: String,
    app: String,
    reference: Option<String>,
    purpose: Option<Purpose>,
    status: Status,
    created_at: String,
    /// The app did not know the address, and nothing was mailed.
    decoy: bool,
    /// It was made with a test key, and nothing was mailed.
    test: bool,
}

impl VerificationSummary {
    pub fn of(engine: &Engine, verification: &Stored<Verification>) -> Self {
        let terms = verification.terms();
        Self {
            id: verification.id.to_string(),
            email: verification.email.as_str().to_owned(),
            app: verification.app.clone(),
            reference: verification.reference.clone(),
            purpose: terms.purpose,
            status: verification.status(engine.clock.now()),
            created_at: verification.created_at.rfc3339(),
            decoy: terms.is_decoy,
            test: terms.is_test,
        }
    }
}
