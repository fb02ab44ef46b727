//! Lists and erases one person's verifications. These share their path with the route that makes one.

use mailproof_shared::http::verifications::{Reference, VerificationReply};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Reply, Route, Text};
use mailproof_shared::operations::verifications::reference::{erase_all, list};
use mailproof_shared::values::Invalid;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    let api = Dialect::Verification;
    vec![
        api.route(Method::GET, "/v1/verifications", "List a person's verifications", list_verifications)
            .query::<Listing>()
            .gives::<VerificationList>(200),
        api.route(Method::DELETE, "/v1/verifications", "Erase all of a person's verifications", erase_verifications)
            .query::<Person>(),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct Person {
    /// Your own id for the person.
    #[schemars(example = &"user-17")]
    reference: Text,
}

#[derive(Deserialize, JsonSchema)]
struct Listing {
    #[serde(flatten)]
    person: Person,
    /// 1 to 100; 20 by default.
    limit: Option<Text>,
    /// The `next` of the page before.
    next: Option<Text>,
}

#[derive(Serialize, JsonSchema)]
struct VerificationList {
    /// Newest first.
    data: Vec<VerificationReply>,
    /// Send it as `next` to get the following page. Null on the last page.
    next: Option<String>,
}

async fn list_verifications(call: Call) -> Answer {
    let (query, mut checks): (Listing, _) = (call.query()?, Checks::default());
    let reference = checks.required("reference", &query.person.reference, Reference::parse_text);
    let limit = checks.optional("limit", &query.limit, |text| {
        text.parse()
            .ok()
            .filter(|limit| (1..=100).contains(limit))
            .ok_or(Invalid::new("range", "Must be from 1 to 100"))
    });
    let after = checks.optional("next", &query.next, |text| {
        let is_cursor = text.len() == 44 && text.bytes().all(|b| b.is_ascii_hexdigit());
        is_cursor.then(|| text.to_owned()).ok_or(Invalid::new("cursor", "Must be the `next` of an earlier page"))
    });
    let reference = checks.finish(reference)?;

    let (found, next) = list(&call.engine, call.key_scope(), &reference, limit.unwrap_or(20), after.as_deref()).await?;
    let mut data = Vec::new();
    for progress in &found {
        data.push(call.describe_verification(progress).await?);
    }
    Ok(Reply::json(200, &VerificationList { data, next }))
}

async fn erase_verifications(call: Call) -> Answer {
    let query: Person = call.query()?;
    let reference = Checks::run(|checks| checks.required("reference", &query.reference, Reference::parse_text))?;
    erase_all(&call.engine, call.key_scope(), &reference).await?;
    Ok(Reply::empty(204))
}
