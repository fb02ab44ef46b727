//! Sends a [`Change`] to DynamoDB and works out what became of it.

use aws_sdk_dynamodb::error::BuildError;
use aws_sdk_dynamodb::operation::put_item::PutItemError;
use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError;
use aws_sdk_dynamodb::types::{
    CancellationReason, ConditionCheck, Delete, DeleteRequest, Put, TransactWriteItem, Update, WriteRequest,
};
use tokio::sync::Mutex;

use super::Table;
use super::change::{Change, Effect, RETURN_ITEM, Write};
use super::item::{Item, key_item, text_of};
use super::retry::{Fault, Outlook};
use crate::error::Access;
use crate::records::Key;
use crate::{Error, Result};

pub(super) const BATCH_SIZE: usize = 25;

enum Verdict {
    Written,
    Lost,
}

impl Table {
    /// [`Error::Conflict`] means that a condition failed and nothing was written.
    pub async fn commit(&self, mut change: Change) -> Result<()> {
        if let Some(error) = change.unencodable.take() {
            return Err(error);
        }
        let verdict = match &change.writes[..] {
            [] => Verdict::Written,
            // Half the price of a transaction.
            [write @ Write { effect: Effect::Put(item), .. }] => {
                self.call(Access::Write, Some(write.kind), || self.put_alone(&change, write, item)).await?
            }
            writes => {
                let actions = writes.iter().map(|write| self.action(write)).collect::<Result<Vec<_>, _>>();
                let actions = actions.map_err(|cause| Error::internal("building a transaction", cause))?;
                self.call(Access::Write, None, || self.transact(&change, actions.clone())).await?
            }
        };
        match verdict {
            Verdict::Written => Ok(()),
            Verdict::Lost => Err(Error::Conflict),
        }
    }

    /// Deletes without conditions and not atomically. For what an erased account leaves behind.
    pub(crate) async fn delete_all(&self, keys: &[Key]) -> Result<()> {
        for batch in keys.chunks(BATCH_SIZE) {
            let requests = batch.iter().map(|key| {
                let delete = DeleteRequest::builder().set_key(Some(key_item(key))).build();
                delete.map(|delete| WriteRequest::builder().delete_request(delete).build())
            });
            let requests =
                requests.collect::<Result<Vec<_>, _>>().map_err(|e| Error::internal("building a batch", e))?;
            self.write_batch(&Mutex::new(requests)).await?;
        }
        Ok(())
    }

    /// Takes out of `remaining` what has been written, even if it fails.
    pub(super) async fn write_batch(&self, remaining: &Mutex<Vec<WriteRequest>>) -> Result<()> {
        self.call(Access::Write, None, || async {
            let mut remaining = remaining.lock().await;
            let reply = self.client.batch_write_item().request_items(&self.name, remaining.clone()).send().await?;
            *remaining = reply.unprocessed_items.into_iter().flatten().flat_map(|(_, requests)| requests).collect();
            match remaining.len() {
                0 => Ok(()),
                left => Err(Fault::passing(format!("{left} writes were throttled"))),
            }
        })
        .await
    }

    async fn put_alone(&self, change: &Change, write: &Write, item: &Item) -> Result<Verdict, Fault> {
        let request = self
            .client
            .put_item()
            .table_name(&self.name)
            .set_item(Some(item.clone()))
            .condition_expression(write.condition)
            .set_expression_attribute_names(write.names())
            .set_expression_attribute_values(write.values())
            .return_values_on_condition_check_failure(RETURN_ITEM);
        let Err(error) = request.send().await else { return Ok(Verdict::Written) };
        match error.as_service_error() {
            Some(PutItemError::ConditionalCheckFailedException(failure)) if wrote(change, failure.item()) => {
                Ok(Verdict::Written)
            }
            Some(PutItemError::ConditionalCheckFailedException(_)) => Ok(Verdict::Lost),
            _ => Err(error.into()),
        }
    }

    async fn transact(&self, change: &Change, actions: Vec<TransactWriteItem>) -> Result<Verdict, Fault> {
        // The SDK would make a new token for each attempt, and DynamoDB would not know a repeat.
        let request =
            self.client.transact_write_items().set_transact_items(Some(actions)).client_request_token(&change.revision);
        let Err(error) = request.send().await else { return Ok(Verdict::Written) };
        match error.as_service_error() {
            Some(TransactWriteItemsError::TransactionCanceledException(cancelled)) => {
                read_cancellation(change, cancelled.cancellation_reasons())
            }
            _ => Err(error.into()),
        }
    }

    fn action(&self, write: &Write) -> Result<TransactWriteItem, BuildError> {
        // The SDK's four builders have these methods in common, but no trait.
        macro_rules! conditional {
            ($builder:expr) => {
                $builder
                    .table_name(&self.name)
                    .condition_expression(write.condition)
                    .set_expression_attribute_names(write.names())
                    .set_expression_attribute_values(write.values())
                    .return_values_on_condition_check_failure(RETURN_ITEM)
                    .build()?
            };
        }
        let (action, key) = (TransactWriteItem::builder(), Some(key_item(&write.key)));
        let action = match &write.effect {
            Effect::Put(item) => action.put(conditional!(Put::builder().set_item(Some(item.clone())))),
            Effect::Update(update) => {
                action.update(conditional!(Update::builder().set_key(key).update_expression(*update)))
            }
            Effect::Delete => action.delete(conditional!(Delete::builder().set_key(key))),
            Effect::Check => action.condition_check(conditional!(ConditionCheck::builder().set_key(key))),
        };
        Ok(action.build())
    }
}

/// The item that failed a condition carries our revision: an attempt whose reply was lost did succeed.
fn wrote(change: &Change, item: Option<&Item>) -> bool {
    item.and_then(|item| text_of(item, "rev")) == Some(&change.revision)
}

/// The reasons come in the order of the writes, with the code `None` for each write that had no fault.
fn read_cancellation(change: &Change, reasons: &[CancellationReason]) -> Result<Verdict, Fault> {
    if reasons.iter().any(|reason| wrote(change, reason.item())) {
        return Ok(Verdict::Written);
    }
    let faults: Vec<_> = reasons
        .iter()
        .zip(&change.writes)
        .filter_map(|(reason, write)| Some((reason.code().filter(|code| *code != "None")?, reason, write)))
        .collect();
    if faults.iter().any(|(code, ..)| *code == "ConditionalCheckFailed") {
        return Ok(Verdict::Lost);
    }
    let worst = faults.iter().min_by_key(|(code, ..)| Outlook::of_code(code));
    Err(match worst {
        Some((code, reason, write)) => Fault {
            outlook: Outlook::of_code(code),
            cause: format!("{code}: {}", reason.message().unwrap_or_default()),
            record: Some(write.kind),
        },
        None => Fault::passing("the transaction was cancelled with no reason"),
    })
}
