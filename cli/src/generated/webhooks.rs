//! Describes the webhooks in the OpenAPI file. A test checks real events against the description.

use mailproof_shared::records::WebhookJob;
use mailproof_shared::transaction::VerificationView;
use schemars::JsonSchema;
use serde_json::{Value, json};

use super::types::Types;

pub fn describe(types: &mut Types) -> Value {
    let (text, maybe, flag) =
        (json!({"type": "string"}), json!({"type": ["string", "null"]}), json!({"type": "boolean"}));
    let about_accounts = [
        ("account.registered", json!({"email_verified": flag})),
        ("account.deleted", json!({"reason": text, "organization_id": text})),
        ("email.verification_sent", json!({})),
        ("email.verification_failed", json!({"reason": text})),
        ("email.verified", json!({"method": text})),
        ("email.unverified", json!({})),
        ("email.changed", json!({"previous_email": maybe, "email_verified": flag})),
        ("email.bounced", json!({"detail": text})),
        ("email.complained", json!({})),
    ];
    let common = json!({"app": text, "account_id": maybe, "email": maybe, "registration_id": text, "demo": flag});
    let mut webhooks = json!({});
    for (event, mut properties) in about_accounts {
        common.as_object().into_iter().flatten().for_each(|(name, schema)| properties[name] = schema.clone());
        let data = json!({"type": "object", "properties": properties, "required": ["app", "account_id", "email"]});
        let data = types.add(format!("{}Data", capitalised(event)), data);
        webhooks[event] = delivery(types, event, data);
    }
    let data = types.reply("VerificationData".to_owned(), |generator| {
        let mut schema = VerificationView::json_schema(generator);
        schema
            .pointer_mut("/properties")
            .into_iter()
            .for_each(|properties| properties["app"] = json!({"type": "string"}));
        schema
    });
    for event in WebhookJob::EVENT_TYPES.into_iter().filter(|event| event.starts_with("verification.")) {
        webhooks[event] = delivery(types, event, data.clone());
    }
    webhooks
}

fn capitalised(event: &str) -> String {
    event.split(['.', '_']).map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
}

fn delivery(types: &mut Types, event: &str, data: Value) -> Value {
    let properties = json!({"type": {"type": "string", "const": event}, "timestamp": {"type": "string", "format": "date-time"}, "sequence": {"type": "integer"}, "data": data});
    let body = json!({"type": "object", "properties": properties, "required": ["type", "timestamp", "data"]});
    let header = |name| json!({"name": name, "in": "header", "required": true, "schema": {"type": "string"}});
    json!({"post": {
        "operationId": format!("on_{}", event.replace('.', "_")),
        "summary": "Signed as Standard Webhooks describes",
        "parameters": (["webhook-id", "webhook-timestamp", "webhook-signature"].map(header)),
        "requestBody": {"required": true, "content": {"application/json": {"schema": types.add(format!("{}Event", capitalised(event)), body)}}},
        "responses": {"2XX": {"description": "Delivered"}},
    }})
}
