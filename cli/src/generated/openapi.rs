//! Makes docs/openapi.json from the functions' own route tables.

use axum::http::StatusCode;
use mailproof_shared::http::{Access, Content, Dialect, Encoding, Method, Route};
use serde_json::{Value, json};

use super::types::{Types, inlined};
use super::webhooks;
use crate::functions::all_routes;

pub fn document() -> Value {
    let bearer = |description: &str| json!({"type": "http", "scheme": "bearer", "bearerFormat": "JWT", "description": description});
    let mut document = json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Mailproof",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "Email verification in your own AWS account. Replies may gain fields in later releases.",
            "license": {"name": "MIT", "identifier": "MIT"},
        },
        "servers": [{"url": "http://localhost:3000", "description": "The local stack"}],
        "components": {"securitySchemes": {
            "adminToken": bearer("From `mailproof admin-token` or POST /oauth/token"),
            "signUpToken": bearer("The `emailVerificationToken` from POST /api/v1/users"),
            "registrationToken": bearer("The `token` from POST /v2/app-registrations"),
            "accessToken": bearer("From signing in"),
            "consoleSession": {"type": "apiKey", "in": "cookie", "name": mailproof_shared::http::console::COOKIE},
            "apiKey": {"type": "http", "scheme": "bearer", "description": "From `mailproof key add`"},
            "twilioCredentials": {"type": "http", "scheme": "basic", "description": "From `mailproof key add --json`"},
        }},
    });
    let mut types = Types::default();
    for route in all_routes() {
        document["paths"][route.path][route.method.as_str().to_lowercase()] = operation(&route, &mut types);
    }
    // Once all are named, since a route that makes no suggestion can share a type with one that does.
    for route in all_routes().filter(|route| route.new_address.is_some()) {
        let suggestion = json!({"type": "string", "description": "The likely correction of a mistyped new address"});
        for name in [type_name(route.dialect, &route.type_names[1], "Reply"), format!("{:?}Error", route.dialect)] {
            types.add_property(&name, "suggestion", &suggestion);
        }
    }
    document["webhooks"] = webhooks::describe(&mut types);
    document["components"]["schemas"] = types.into_value();
    document
}

/// Such as `CodeTokenPairReply`, from the wire format, the Rust type and `ending`.
fn type_name(dialect: Dialect, own: &str, ending: &str) -> String {
    let dialect = format!("{dialect:?}");
    format!("{dialect}{}{ending}", own.trim_start_matches(&dialect).trim_end_matches(ending))
}

fn operation(route: &Route, types: &mut Types) -> Value {
    let dialect = route.dialect;
    let words = route.path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let schemes: &[&str] = match route.access {
        Access::Public => &[],
        Access::Admin => &["adminToken"],
        Access::SignUpToken => &["signUpToken"],
        Access::RegistrationToken => &["registrationToken"],
        Access::AccessToken => &["accessToken"],
        Access::AccessTokenOrAdmin => &["accessToken", "adminToken"],
        Access::ApiKey => &["apiKey"],
        Access::TwilioCredentials => &["twilioCredentials"],
        Access::ConsoleSession => &["consoleSession"],
    };
    let tag = match dialect {
        Dialect::Page => "Hosted pages".to_owned(),
        Dialect::Console => "Console".to_owned(),
        _ => format!("{dialect:?} API"),
    };
    let mut operation = json!({
        "operationId": format!("{}_{}", route.method, words.collect::<Vec<_>>().join("_")).to_lowercase(),
        "summary": route.summary,
        "tags": [tag],
        "security": schemes.iter().map(|scheme| json!({*scheme: []})).collect::<Vec<_>>(),
        "parameters": parameters(route),
        "responses": responses(route, types),
    });
    if let Some((encoding, schema)) = route.body {
        let media = if encoding == Encoding::Json { "application/json" } else { "application/x-www-form-urlencoded" };
        let required = inlined(schema).get("required").is_some();
        let schema = types.request(type_name(dialect, &route.type_names[0], "Request"), schema);
        operation["requestBody"] = json!({"required": required, "content": {media: {"schema": schema}}});
    }
    operation
}

fn parameters(route: &Route) -> Vec<Value> {
    let in_path = route.path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}'));
    let mut parameters: Vec<Value> = in_path
        .map(|name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}}))
        .collect();
    let query = route.query.map(inlined).unwrap_or_default();
    for (name, schema) in query["properties"].as_object().into_iter().flatten() {
        let required = query["required"].as_array().is_some_and(|required| required.contains(&json!(name)));
        let mut schema = schema.clone();
        // A query has no null.
        schema["type"] = json!("string");
        parameters.push(json!({"name": name, "in": "query", "required": required, "schema": schema}));
    }
    if route.idempotent {
        parameters
            .push(json!({"name": "Idempotency-Key", "in": "header", "required": false, "schema": {"type": "string"}}));
    }
    parameters
}

fn responses(route: &Route, types: &mut Types) -> Value {
    let dialect = route.dialect;
    let html = json!({"text/html": {"schema": {"type": "string"}}});
    let (status, content) = route.success;
    let mut responses = json!({});
    responses[status.to_string()] = match content {
        Content::Json(schema) => {
            let schema = types.reply(type_name(dialect, &route.type_names[1], "Reply"), schema);
            json!({"description": "Done", "content": {"application/json": {"schema": schema}}})
        }
        Content::Html => json!({"description": "The page", "content": html}),
        Content::Nothing => json!({"description": "Done"}),
    };
    let error = match dialect.error_content() {
        Content::Json(schema) => {
            let media = if dialect == Dialect::Verification { "application/problem+json" } else { "application/json" };
            json!({media: {"schema": types.reply(format!("{dialect:?}Error"), schema)}})
        }
        _ => html,
    };
    let is_for_some_roles = route.access == Access::Admin && route.method != Method::GET;
    let reads_input = route.body.is_some() || route.query.is_some();
    let shared = [
        reads_input.then_some(400),
        (route.access != Access::Public).then_some(401),
        is_for_some_roles.then_some(403),
        Some(413),
        Some(500),
    ];
    for status in shared.into_iter().flatten().chain(route.refusals.iter().copied()) {
        let reason = StatusCode::from_u16(status).ok().and_then(|status| status.canonical_reason());
        let mut response = json!({"description": reason, "content": error});
        if status == 303 {
            response = json!({"description": reason, "headers": {"Location": {"schema": {"type": "string"}}}});
        } else if status == 429 {
            let description = "Seconds. Absent if no wait would help.";
            response["headers"] = json!({"Retry-After": {"description": description, "schema": {"type": "integer"}}});
        }
        responses[status.to_string()] = response;
    }
    responses
}
