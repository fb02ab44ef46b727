//! Adds the likely correction of a mistyped address to a reply, whatever its envelope and whether or not it refuses.

use serde_json::{Map, Value};

use super::body::{form_fields, json_fields};
use super::{Encoding, Incoming, Reply, Route};
use crate::values::Address;

pub(super) fn add(reply: Reply, route: &Route, request: &Incoming) -> Reply {
    let with_suggestion = || {
        let (field, (encoding, _)) = route.new_address.zip(route.body).filter(|_| reply.status != 413)?;
        let fields = if encoding == Encoding::Json { json_fields(&request.body) } else { form_fields(&request.body) };
        let suggestion = first_suggestion(fields.ok()?.get(field)?)?;
        let mut body: Map<String, Value> = serde_json::from_str(&reply.body).ok()?;
        body.insert("suggestion".to_owned(), suggestion.as_str().into());
        Some(Value::from(body).to_string())
    };
    match with_suggestion() {
        Some(body) => Reply { body, ..reply },
        None => reply,
    }
}

fn first_suggestion(field: &Value) -> Option<Address> {
    match field {
        Value::Array(people) => people.iter().find_map(|person| Address::suggest(person["email"].as_str()?)),
        _ => Address::suggest(field.as_str()?),
    }
}
