//! API Gateway's events, in payload versions 1 and 2.
//!
//! They are read as `lambda_http`'s event types rather than through its conversion to a request, which
//! builds a URL from the caller's headers and query and panics on ones that do not parse.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use lambda_http::aws_lambda_events::apigw::{ApiGatewayProxyRequest, ApiGatewayV2httpRequest};
use serde_json::{Map, Value, json};
use url::Url;

use super::{Api, Incoming, Method};
use crate::{Error, Result};

/// The result is the same for both payload versions, except that version 2 lists cookies apart from the headers.
pub async fn answer(api: &Api, event: Value) -> Result<Value> {
    let is_version_2 = is_version_2(&event);
    let request = read_event(api, event)?;
    let wants_body = request.method != Method::HEAD;
    let reply = api.answer(request).await;
    let mut headers: Map<String, Value> =
        reply.headers.into_iter().map(|(name, value)| (name.to_owned(), value.into())).collect();
    let cookie = if is_version_2 { headers.remove("set-cookie") } else { None };
    let mut result = json!({"statusCode": reply.status, "isBase64Encoded": false});
    // Assigned and not put in `json!`, which would copy a page and its headers.
    result["headers"] = headers.into();
    result["body"] = if wants_body { reply.body } else { String::new() }.into();
    if let Some(cookie) = cookie {
        result["cookies"] = vec![cookie].into();
    }
    Ok(result)
}

fn is_version_2(event: &Value) -> bool {
    event["requestContext"]["http"].is_object()
}

fn read_event(api: &Api, event: Value) -> Result<Incoming> {
    // serde's message can quote the event, and so a password.
    let unknown = |_| Error::Internal("the event is not an API Gateway proxy request".to_owned());
    if is_version_2(&event) {
        let mut event: ApiGatewayV2httpRequest = serde_json::from_value(event).map_err(unknown)?;
        for cookie in event.cookies.iter().flatten().filter_map(|cookie| cookie.parse().ok()) {
            event.headers.append("cookie", cookie);
        }
        let context = event.request_context;
        let path = event.raw_path.or(context.http.path).map(encode_again);
        let (path, gateway_url) = split_stage(api, path, context.stage, context.domain_name, None);
        Ok(Incoming {
            id: context.request_id.unwrap_or_default(),
            method: context.http.method,
            path,
            query: event.raw_query_string.unwrap_or_default(),
            headers: event.headers,
            body: read_body(event.body, event.is_base64_encoded)?,
            source_ip: context.http.source_ip.unwrap_or_default(),
            gateway_url,
        })
    } else {
        let event: ApiGatewayProxyRequest = serde_json::from_value(event).map_err(unknown)?;
        let context = event.request_context;
        let (path, gateway_url) = split_stage(api, event.path, context.stage, context.domain_name, context.path);
        let mut query = url::form_urlencoded::Serializer::new(String::new());
        query
            .extend_pairs(event.multi_value_query_string_parameters.iter().chain(event.query_string_parameters.iter()));
        let mut headers = event.multi_value_headers;
        headers.extend(event.headers);
        Ok(Incoming {
            id: context.request_id.unwrap_or_default(),
            method: event.http_method,
            path,
            query: query.finish(),
            headers,
            body: read_body(event.body, event.is_base64_encoded)?,
            source_ip: context.identity.source_ip.unwrap_or_default(),
            gateway_url,
        })
    }
}

/// An HTTP API passes the path already decoded. That matters only for an email address in it, which may contain `%`.
/// A literal `@` shows that it was decoded, so its `%` is encoded again.
fn encode_again(path: String) -> String {
    if path.contains('@') { path.replace('%', "%25") } else { path }
}

/// Splits the stage off the path, and gives the URL that the service's own paths follow.
/// An HTTP API leaves a named stage in the path; a REST API shows it only in the context's `full_path`.
fn split_stage(
    api: &Api,
    path: Option<String>,
    stage: Option<String>,
    domain: Option<String>,
    full_path: Option<String>,
) -> (String, Option<Url>) {
    let path = path.unwrap_or_default();
    let stage = format!("/{}", stage.unwrap_or_default());
    // A stage can be named `api`, so it is removed only if the whole path matches no route and the rest is ours.
    let route_path = path
        .strip_prefix(&stage)
        .filter(|rest| api.dialect_for(rest).is_some() && api.pattern_for(&path).is_none())
        .unwrap_or(&path);
    let prefix = full_path.iter().chain([&path]).find_map(|full| full.strip_suffix(route_path));
    let url = domain.and_then(|domain| Url::parse(&format!("https://{domain}{}", prefix.unwrap_or_default())).ok());
    (route_path.to_owned(), url)
}

fn read_body(body: Option<String>, is_base64: bool) -> Result<Vec<u8>> {
    match body.unwrap_or_default() {
        body if is_base64 => {
            STANDARD.decode(body).map_err(|_| Error::Internal("the event's body is not base64".to_owned()))
        }
        body => Ok(body.into_bytes()),
    }
}
