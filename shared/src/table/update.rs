//! One update, outside any transaction.

use std::collections::BTreeMap;

use aws_sdk_dynamodb::operation::update_item::UpdateItemError;
use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use aws_sdk_dynamodb::types::{AttributeValue, ReturnValue};

use super::Table;
use super::change::RETURN_ITEM;
use super::item::{Item, attribute, key_item, number};
use crate::clock::Timestamp;
use crate::error::{Access, with_causes};
use crate::records::{FORMAT_VERSION, Key, Kind};
use crate::{Error, Result};

/// The item after an update, or the item that failed its condition.
pub(super) enum Updated {
    Yes(Item),
    No(Item),
}

impl Updated {
    pub fn item(&self) -> &Item {
        let (Self::Yes(item) | Self::No(item)) = self;
        item
    }
}

impl Table {
    pub(super) fn update(&self, key: &Key) -> UpdateItemFluentBuilder {
        self.client
            .update_item()
            .table_name(&self.name)
            .set_key(Some(key_item(key)))
            .return_values(ReturnValue::AllNew)
            .return_values_on_condition_check_failure(RETURN_ITEM)
    }

    /// Adds to some of an item's numbers. It is tried once, because a repeat could add twice.
    pub(crate) async fn add(
        &self,
        kind: Kind,
        key: &Key,
        counts: BTreeMap<String, impl ToString>,
        until: Timestamp,
    ) -> Result<()> {
        let additions: Vec<String> = counts.keys().map(|name| format!("{name} :{name}")).collect();
        let request = self
            .update(key)
            .return_values(ReturnValue::None)
            .update_expression(format!("SET v = :v, #kind = :kind, #ttl = :ttl ADD {}", additions.join(", ")))
            .expression_attribute_names("#kind", "kind")
            .expression_attribute_names("#ttl", Self::TTL_ATTRIBUTE)
            .expression_attribute_values(":v", number(FORMAT_VERSION))
            .expression_attribute_values(":kind", attribute(kind)?)
            .expression_attribute_values(":ttl", number(until.seconds()));
        let request = counts.into_iter().fold(request, |request, (name, count)| {
            request.expression_attribute_values(format!(":{name}"), AttributeValue::N(count.to_string()))
        });
        let sent = tokio::time::timeout(self.timeout, Box::pin(request.send())).await;
        let sent = sent.map_err(|late| Error::internal("adding", late))?;
        sent.map(drop).map_err(|error| Error::internal("adding", with_causes(&error)))
    }

    pub(super) async fn send(&self, kind: Kind, request: &UpdateItemFluentBuilder) -> Result<Updated> {
        self.call(Access::Write, Some(kind), || async {
            match request.clone().send().await {
                Ok(reply) => Ok(Updated::Yes(reply.attributes.unwrap_or_default())),
                Err(error) => match error.as_service_error() {
                    Some(UpdateItemError::ConditionalCheckFailedException(failure)) => {
                        Ok(Updated::No(failure.item().cloned().unwrap_or_default()))
                    }
                    _ => Err(error.into()),
                },
            }
        })
        .await
    }
}
