//! Reads the table's stream, and shapes its records as Lambda's event source would.

use anyhow::{Context, Result, anyhow};
use aws_sdk_dynamodbstreams::Client;
use aws_sdk_dynamodbstreams::types::{Record, ShardIteratorType};
use mailproof_shared::aws;
use mailproof_shared::error::with_causes;
use mailproof_shared::lambda::Environment;
use serde_json::{Value, json};

pub struct Stream {
    client: Client,
    arn: String,
    /// One for each open shard; none after a fault.
    iterators: Vec<String>,
}

impl Stream {
    /// Starts at the stream's end. The first scheduled run finds any older jobs.
    pub async fn open(environment: &Environment, arn: Option<String>) -> Result<Self> {
        let mut config = aws_sdk_dynamodbstreams::config::Builder::from(&environment.config);
        config.set_endpoint_url(aws::endpoint(&environment.vars, &environment.config, "DYNAMODB"));
        let arn = arn.context("the table has no stream")?;
        let mut stream = Self { client: Client::from_conf(config.build()), arn, iterators: Vec::new() };
        stream.find_shards().await.context("the table's stream could not be opened")?;
        Ok(stream)
    }

    /// The records since the last call. After an error some may be lost, as they can be on AWS.
    pub async fn next_records(&mut self) -> Result<Vec<Value>> {
        if self.iterators.is_empty() {
            self.find_shards().await?;
        }
        let mut records = Vec::new();
        for iterator in self.iterators.clone() {
            let reply = match self.client.get_records().shard_iterator(&iterator).send().await {
                Ok(reply) => reply,
                Err(error) => {
                    // After any other error the iterators are still valid.
                    if error.as_service_error().is_some_and(|e| {
                        e.is_expired_iterator_exception()
                            || e.is_trimmed_data_access_exception()
                            || e.is_resource_not_found_exception()
                    }) {
                        self.iterators.clear();
                    }
                    return Err(anyhow!(with_causes(&error)));
                }
            };
            records.extend(reply.records().iter().filter_map(as_lambda_record));
            self.iterators.retain(|kept| *kept != iterator);
            self.iterators.extend(reply.next_shard_iterator);
        }
        Ok(records)
    }

    async fn find_shards(&mut self) -> Result<()> {
        let described =
            self.client.describe_stream().stream_arn(&self.arn).send().await.map_err(|e| anyhow!(with_causes(&e)))?;
        for shard in described.stream_description.iter().flat_map(|description| description.shards()) {
            let request = self.client.get_shard_iterator().stream_arn(&self.arn).set_shard_id(shard.shard_id.clone());
            let reply = request.shard_iterator_type(ShardIteratorType::Latest).send().await;
            let reply = reply.map_err(|e| anyhow!(with_causes(&e)))?;
            self.iterators.extend(reply.shard_iterator);
        }
        Ok(())
    }
}

fn as_lambda_record(record: &Record) -> Option<Value> {
    let keys = record.dynamodb()?.keys()?;
    let part = |name: &str| Some(json!({"S": keys.get(name)?.as_s().ok()?}));
    let keys = json!({"pk": part("pk")?, "sk": part("sk")?});
    Some(json!({"eventName": record.event_name()?.as_str(), "dynamodb": {"Keys": keys}}))
}
