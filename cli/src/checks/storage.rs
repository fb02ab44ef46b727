//! The table's settings, the master secret, and a restore that was left unfinished.

use std::fmt::Display;

use mailproof_shared::keys::Keyring;
use mailproof_shared::operations::operator::restore::unfinished_restore;
use mailproof_shared::records::{Record, SigningKey};
use mailproof_shared::table::Table;

use super::Finding;

pub async fn ttl(table: &Table) -> Finding {
    let enable = format!(
        "aws dynamodb update-time-to-live --table-name {} \
         --time-to-live-specification Enabled=true,AttributeName={}",
        table.name(),
        Table::TTL_ATTRIBUTE
    );
    match table.ttl_attribute().await {
        Ok(Some(name)) if name == Table::TTL_ATTRIBUTE => Finding::passed("ttl", "expired items are deleted"),
        Ok(Some(name)) => Finding::failed(
            "ttl",
            format!("TTL is on the attribute {name}, so expired items are never deleted"),
            format!("turn it off, wait an hour, and run: {enable}"),
        ),
        Ok(None) => Finding::failed("ttl", "TTL is off, so expired items are never deleted", enable),
        Err(error) => Finding::unreadable("ttl", error, "dynamodb:DescribeTimeToLive"),
    }
}

pub async fn stream(table: &Table) -> Finding {
    match table.has_stream().await {
        Ok(true) => Finding::passed("stream", "the table's stream is on"),
        Ok(false) => Finding::failed(
            "stream",
            "the table's stream is off, so mail and webhooks wait for the next minute's run",
            format!(
                "aws dynamodb update-table --table-name {} \
                 --stream-specification StreamEnabled=true,StreamViewType=KEYS_ONLY, \
                 then point the mailer's and the webhook function's event sources at the new stream",
                table.name()
            ),
        ),
        Err(error) => Finding::unreadable("stream", error, "dynamodb:DescribeTable"),
    }
}

/// A secret that was overwritten by hand is readable too, so it also has to open the table's signing key.
pub async fn secret(keys: Result<&Keyring, impl Display>, table: &Table) -> Finding {
    let keys = match keys {
        Ok(keys) => keys,
        Err(error) => {
            let fix = "your credentials need secretsmanager:GetSecretValue on it. If it was deleted, run \
                       `aws secretsmanager restore-secret`; if it was overwritten, put its earlier value back";
            return Finding::failed("secret", error, fix);
        }
    };
    let stored = match table.partition::<SigningKey>(SigningKey::PARTITION).await {
        Ok(stored) => stored,
        Err(error) => return Finding::unreadable("secret", error, "dynamodb:Query"),
    };
    let Some(key) = stored.iter().max_by_key(|key| key.signs_from) else {
        return Finding::passed("secret", "the master secret is readable");
    };
    match keys.open::<String>(&key.item_key(), &key.sealed).await {
        Ok(_) => Finding::passed("secret", "the master secret is readable, and opens the signing key"),
        Err(error) => Finding::failed(
            "secret",
            format!("the master secret does not open the signing key: {error}"),
            "put the secret's earlier value back, and change it only with `mailproof secret rotate`",
        ),
    }
}

/// Says nothing unless there is one. The other checks tell of a table that cannot be read.
pub async fn restore(table: &Table) -> Option<Finding> {
    let source = unfinished_restore(table).await.ok()??;
    let fault = format!("the restore from {source} was not finished, so records may be missing");
    Some(Finding::failed("restore", fault, "run the same `mailproof restore` again"))
}
