//! Makes docs/openapi-verifications.json: the part of the full file that an API key opens, named for a generated client.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use serde_json::{Map, Value, json};

const SCHEMAS: &str = "#/components/schemas/";

/// By the ids in the full file, which are released.
const OPERATION_IDS: [(&str, &str); 10] = [
    ("post_v1_verifications", "create_verification"),
    ("get_v1_verifications", "list_verifications"),
    ("delete_v1_verifications", "delete_verifications"),
    ("get_v1_verifications_id", "get_verification"),
    ("delete_v1_verifications_id", "delete_verification"),
    ("post_v1_verifications_id_check", "check_code"),
    ("post_v1_verifications_id_resend", "resend_verification"),
    ("post_v1_verifications_id_cancel", "cancel_verification"),
    ("post_v1_redemptions", "redeem_ticket"),
    ("post_v1_cancellations", "cancel_verifications"),
];

/// By the names in the full file. Any other type keeps its name.
const TYPE_NAMES: [(&str, &str); 13] = [
    ("VerificationNewVerificationRequest", "NewVerification"),
    ("VerificationReply", "Verification"),
    ("VerificationListReply", "VerificationList"),
    ("VerificationGuessRequest", "CodeCheck"),
    ("VerificationRedemptionRequest", "Redemption"),
    ("VerificationCancellationRequest", "Cancellation"),
    ("VerificationCanceledReply", "CancellationResult"),
    ("VerificationData", "EventData"),
    ("VerificationError", "Problem"),
    ("Status", "VerificationStatus"),
    ("ProofMethod", "Method"),
    ("MailView", "Mail"),
    ("JobStatus", "MailStatus"),
];

pub fn document(full: &Value) -> Result<Value> {
    let mut document = json!({"openapi": full["openapi"], "info": full["info"], "servers": full["servers"]});
    document["info"]["title"] = json!("Mailproof Verifications");
    for (path, methods) in entries(&full["paths"]) {
        for (method, operation) in entries(methods).filter(|(_, it)| it["security"] == json!([{"apiKey": []}])) {
            let id = OPERATION_IDS.iter().find(|(released, _)| operation["operationId"] == *released);
            let (_, id) = id.with_context(|| format!("{method} {path} needs a row in OPERATION_IDS"))?;
            let own = &mut document["paths"][path][method];
            *own = operation.clone();
            (own["operationId"], own["tags"]) = (json!(id), json!(["verifications"]));
        }
    }
    for (event, delivery) in entries(&full["webhooks"]).filter(|(event, _)| event.starts_with("verification.")) {
        document["webhooks"][event] = delivery.clone();
    }

    let (mut reached, mut schemas) = (BTreeSet::new(), Map::new());
    rename_references(&mut document, &mut reached);
    while let Some(name) = reached.iter().find(|name| !schemas.contains_key(short_name(name))).cloned() {
        let mut schema = full["components"]["schemas"][&name].clone();
        refer_to_named_enums(&mut schema, &full["components"]["schemas"]);
        rename_references(&mut schema, &mut reached);
        schemas.insert(short_name(&name).to_owned(), schema);
    }
    let key = &full["components"]["securitySchemes"]["apiKey"];
    document["components"] = json!({"securitySchemes": {"apiKey": key}, "schemas": schemas});
    Ok(document)
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn short_name(name: &str) -> &str {
    TYPE_NAMES.iter().find(|(long, _)| *long == name).map_or(name, |(_, short)| short)
}

/// Also collects the types that `value` refers to, by their names in the full file.
fn rename_references(value: &mut Value, reached: &mut BTreeSet<String>) {
    match value {
        Value::Object(fields) => fields.values_mut().for_each(|field| rename_references(field, reached)),
        Value::Array(items) => items.iter_mut().for_each(|item| rename_references(item, reached)),
        Value::String(text) => {
            if let Some(name) = text.strip_prefix(SCHEMAS).map(str::to_owned) {
                *text = format!("{SCHEMAS}{}", short_name(&name));
                reached.insert(name);
            }
        }
        _ => {}
    }
}

/// A request spells its enums out, and a generator would make another type for each of those.
fn refer_to_named_enums(schema: &mut Value, named: &Value) {
    let properties = schema.get_mut("properties").and_then(Value::as_object_mut);
    for property in properties.into_iter().flat_map(Map::values_mut) {
        let Some(values) = property["enum"].as_array() else { continue };
        let values: Value = values.iter().filter(|value| !value.is_null()).cloned().collect();
        if let Some((name, _)) = entries(named).find(|(_, other)| other["enum"] == values) {
            let description = property.get("description").cloned();
            *property = json!({"$ref": format!("{SCHEMAS}{name}")});
            description.into_iter().for_each(|text| property["description"] = text);
        }
    }
}
