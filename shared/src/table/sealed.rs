//! Finds and replaces sealed values, whatever record they are in. For the operator's `secret reseal` only.

use serde::Deserialize;

use super::item::{attribute, key_item, text};
use super::update::Updated;
use super::{Page, Table};
use crate::Result;
use crate::error::Access;
use crate::records::{Key, Kind};
use crate::values::{Sealed, random_hex};

/// Every record that seals something does so in a top-level attribute of this name.
#[derive(Deserialize)]
pub(crate) struct SealedItem {
    #[serde(flatten)]
    pub key: Key,
    pub kind: Kind,
    pub sealed: Sealed,
}

impl Table {
    pub(crate) async fn scan_sealed(&self, after: Option<&Key>) -> Result<Page<SealedItem>> {
        let request = self.client.scan().table_name(&self.name).consistent_read(true);
        let request =
            request.filter_expression("attribute_exists(sealed)").set_exclusive_start_key(after.map(key_item));
        let reply = self.call(Access::Read, None, || async { Ok(request.clone().send().await?) }).await?;
        Page::of(reply.items, reply.last_evaluated_key)
    }

    /// False if the item has changed since it was read.
    pub(crate) async fn replace_sealed(&self, item: &SealedItem, new: &Sealed) -> Result<bool> {
        let request = self
            .update(&item.key)
            // The new revision keeps a worker that holds the job from writing the old value back.
            .update_expression("SET sealed = :new, rev = :rev")
            // A payload that was erased after sending must not come back.
            .condition_expression("sealed IN (:old, :new)")
            .expression_attribute_values(":old", attribute(&item.sealed)?)
            .expression_attribute_values(":new", attribute(new)?)
            .expression_attribute_values(":rev", text(random_hex::<12>()));
        Ok(matches!(self.send(item.kind, &request).await?, Updated::Yes(_)))
    }
}
