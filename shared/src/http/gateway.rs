//! API Gateway's events, in payload versions 1 and 2.
//!
//! They are read as `lambda_http`'s event types rather than through its conversion to a request, which
//! builds a URL from the caller's headers and query and panics on ones that do not parse.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use lambda_http::aws_lambda_events::apigw::{ApiGatewayProxyRequest, ApiGatewayV2httpRequest};
use serde_json::{Map, Value};
use url::Url;

use super::{Api, Incoming, Method};
use crate::{Error, Result};

/// Both payload versions take the same result, but for a cookie.
pub async fn answer(api: &Api, event: Value) -> Result<Value> {
    let is_version_2 = is_version_2(&event);
    let request = read_event(api, event)?;
    let wants_body = request.method != Method::HEAD;
    let reply = api.answer(request).await;
    let mut headers: Map<String, Value> =
        reply.headers.into_iter().map(|(name, value)| (name.to_owned(), value.into())).collect();
    let cookies =
        is_version_2.then(|| headers.remove("set-cookie")).flatten().map(|cookie| ("cookies", vec![cookie].into()));
    let body = if wants_body { reply.body } else { String::new() };
    // Not `json!`, which would copy a page and its headers.
    Ok(Value::from_iter(
        [
            ("statusCode", Value::from(reply.status)),
            ("headers", headers.into()),
            ("body", body.into()),
            ("isBase64Encoded", false.into()),
        ]
        .into_iter()
        .chain(cookies),
    ))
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
        let (path, gateway_url) = locate(
            api,
            event.raw_path.or(context.http.path).map(encode_again),
            context.stage,
            context.domain_name,
            None,
        );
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
        let (path, gateway_url) = locate(api, event.path, context.stage, context.domain_name, context.path);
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

/// An HTTP API hands the path over decoded. That matters only for an address, which can hold a percent sign of its
/// own, and whose `@` shows that it has been decoded.
fn encode_again(path: String) -> String {
    if path.contains('@') { path.replace('%', "%25") } else { path }
}

/// Splits the stage off the path, and gives the URL that the service's own paths follow.
/// An HTTP API leaves a named stage in the path; a REST API shows it only in the context's `full_path`.
fn locate(
    api: &Api,
    path: Option<String>,
    stage: Option<String>,
    domain: Option<String>,
    full_path: Option<String>,
) -> (String, Option<Url>) {
    let path = path.unwrap_or_default();
    let stage = format!("/{}", stage.unwrap_or_default());
    // A stage may be called `api` or `v2`, so it is taken off only if one of our paths remains, in place of one that is not.
    let own = path
        .strip_prefix(&stage)
        .filter(|rest| api.dialect_for(rest).is_some() && api.pattern_for(&path).is_none())
        .unwrap_or(&path);
    let prefix = [full_path.as_deref().unwrap_or_default(), &path].into_iter().find_map(|full| full.strip_suffix(own));
    let url = domain.and_then(|domain| Url::parse(&format!("https://{domain}{}", prefix.unwrap_or_default())).ok());
    (own.to_owned(), url)
}

fn read_body(body: Option<String>, is_base64: bool) -> Result<Vec<u8>> {
    match body.unwrap_or_default() {
        body if is_base64 => {
            STANDARD.decode(body).map_err(|_| Error::Internal("the event's body is not base64".to_owned()))
        }
        body => Ok(body.into_bytes()),
    }
}
