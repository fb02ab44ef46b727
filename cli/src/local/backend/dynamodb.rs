//! DynamoDB's wire protocol, on the embedded engine.
//!
//! dynoxide has a server of its own, but that one lets any web page call it, and cannot be put behind a guard.

use std::path::Path;

use anyhow::Context;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use dynoxide::{Database, DynoxideError};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::AwsError;

/// dynoxide looks for the stream's highest sequence number at each write and each poll, and has no index for it.
/// Without this one, every write is slower than the one before.
const STREAM_INDEX: &str = "CREATE INDEX IF NOT EXISTS mailproof_stream_order \
                            ON _stream_records (table_name, CAST(sequence_number AS INTEGER))";

pub fn open(file: &Path) -> anyhow::Result<Database> {
    let failed = || format!("{} could not be opened", file.display());
    let database = Database::new(file.to_str().context("the data folder's path is not UTF-8")?).with_context(failed)?;
    // The table is dynoxide's own business, and another version may not have it.
    if let Err(error) = rusqlite::Connection::open(file).with_context(failed)?.execute_batch(STREAM_INDEX) {
        tracing::warn!(%error, "the stream could not be indexed, so writes will slow down as it grows");
    }
    Ok(database)
}

pub fn answer(database: &Database, operation: &str, body: &[u8]) -> Response {
    match operation {
        "BatchGetItem" => run(body, |request| database.batch_get_item(request)),
        "BatchWriteItem" => run(body, |request| database.batch_write_item(request)),
        "CreateTable" => run(body, |request| database.create_table(request)),
        "DeleteItem" => run(body, |request| database.delete_item(request)),
        "DescribeStream" => run(body, |request| database.describe_stream(request)),
        "DescribeTable" => run(body, |request| database.describe_table(request)),
        "DescribeTimeToLive" => run(body, |request| database.describe_time_to_live(request)),
        "GetItem" => run(body, |request| database.get_item(request)),
        "GetRecords" => run(body, |request| database.get_records(request)),
        "GetShardIterator" => run(body, |request| database.get_shard_iterator(request)),
        "ListTables" => run(body, |request| database.list_tables(request)),
        "PutItem" => run(body, |request| database.put_item(request)),
        "Query" => run(body, |request| database.query(request)),
        "Scan" => run(body, |request| database.scan(request)),
        "TransactWriteItems" => run(body, |request| database.transact_write_items(request)),
        "UpdateItem" => run(body, |request| database.update_item(request)),
        "UpdateTimeToLive" => run(body, |request| database.update_time_to_live(request)),
        _ => AwsError::unknown_operation(operation).into_response(),
    }
}

fn run<Request: DeserializeOwned, Reply: Serialize>(
    body: &[u8],
    operation: impl FnOnce(Request) -> Result<Reply, DynoxideError>,
) -> Response {
    let content_type = [("content-type", "application/x-amz-json-1.0")];
    match serde_json::from_slice(body).map(operation) {
        Ok(Ok(reply)) => (content_type, axum::Json(reply)).into_response(),
        Ok(Err(error)) => {
            let status = StatusCode::from_u16(error.status_code()).unwrap_or(StatusCode::BAD_REQUEST);
            (status, content_type, error.to_json()).into_response()
        }
        Err(error) => AwsError(StatusCode::BAD_REQUEST, "SerializationException", error.to_string()).into_response(),
    }
}
