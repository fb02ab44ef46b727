//! Invokes the functions with Lambda events, which can say what a socket on loopback cannot: any source IP or stage.

use std::time::Duration;

use mailproof::functions::api_functions;
use mailproof_shared::http::Api;
use mailproof_shared::lambda::Function;
use reqwest::header::{HeaderMap, HeaderName};
use tokio::time::Instant;

use crate::{Reply, TestApp, Value, json};

/// An HTTP API event in payload version 2.
pub fn gateway_event(method: &str, path: &str, source_ip: &str, body: &Value) -> Value {
    json!({
        "version": "2.0",
        "routeKey": "$default",
        "rawPath": path,
        "rawQueryString": "",
        "headers": {"content-type": "application/json", "user-agent": "journeys"},
        "requestContext": {
            "domainName": "abc123.execute-api.us-east-1.amazonaws.com",
            "http": {"method": method, "path": path, "protocol": "HTTP/1.1", "sourceIp": source_ip, "userAgent": "journeys"},
            "requestId": "request-1",
            "stage": "$default",
            "timeEpoch": 0,
        },
        "body": body.to_string(),
        "isBase64Encoded": false,
    })
}

impl TestApp {
    /// Starts a new instance of `function` on this stack's table, and gives it one event.
    pub async fn invoke(&self, function: &str, event: Value) -> Result<Value, String> {
        self.invoke_within(function, event, Duration::from_secs(120)).await
    }

    pub async fn invoke_within(&self, function: &str, event: Value, time_limit: Duration) -> Result<Value, String> {
        let environment = self.stack.environment(function).await.unwrap();
        let deadline = Instant::now() + time_limit;
        let engine = environment.engine.clone();
        let result = match function {
            "mailer" => {
                Box::pin(mailproof_mailer::Mailer::start(environment).await.unwrap().invoke(event, deadline)).await
            }
            "webhook" => Box::pin(mailproof_webhook::Webhooks::new(environment.engine).invoke(event, deadline)).await,
            "cleanup" => Box::pin(mailproof_cleanup::Cleanup::new(environment.engine).invoke(event, deadline)).await,
            _ => {
                let (_, routes) = api_functions().into_iter().find(|(name, _)| *name == function).unwrap();
                Box::pin(Api::new(environment.engine, routes).invoke(event, deadline)).await
            }
        };
        engine.write_figures().await;
        result.map_err(|error| error.to_string())
    }

    /// The same for an API Gateway event.
    pub async fn invoke_route(&self, function: &str, event: Value) -> Reply {
        Reply::from_lambda(&self.invoke(function, event).await.unwrap())
    }
}

impl Reply {
    pub fn from_lambda(result: &Value) -> Self {
        let header = |(name, value): (&String, &Value)| {
            (name.parse::<HeaderName>().unwrap(), value.as_str().unwrap().parse().unwrap())
        };
        let mut headers: HeaderMap = result["headers"]
            .as_object()
            .unwrap_or_else(|| panic!("not a reply: {result}"))
            .iter()
            .map(header)
            .collect();
        headers.extend(result["cookies"].get(0).map(|cookie| header((&"set-cookie".to_owned(), cookie))));
        Self::new(
            result["statusCode"].as_u64().unwrap().try_into().unwrap(),
            headers,
            result["body"].as_str().unwrap().to_owned(),
        )
    }
}
