//! Reads the list of one person's verifications.

use crate::records::{Key, Record, ReferenceEntry, Scope};
use crate::table::{Order, Page, Stored};
use crate::{Engine, Result};

/// How many verifications are read or changed at once. Each call under way needs a connection.
pub(crate) const AT_ONCE: usize = 8;

pub(crate) async fn read_entries(
    engine: &Engine,
    scope: Scope<'_>,
    digest: &str,
    size: i32,
    after: Option<&Key>,
) -> Result<Page<ReferenceEntry>> {
    let (partition, prefix) = (ReferenceEntry::partition(digest), ReferenceEntry::prefix(scope));
    engine.table.page(&partition, &prefix, Order::NewestFirst, size, after).await
}

/// Newest first, with the cursor of the next page if there is one. `after` is such a cursor.
pub(crate) async fn list_entries(
    engine: &Engine,
    scope: Scope<'_>,
    reference: &str,
    size: u16,
    after: Option<&str>,
) -> Result<(Vec<Stored<ReferenceEntry>>, Option<String>)> {
    let (digest, prefix) = (ReferenceEntry::digest(reference), ReferenceEntry::prefix(scope));
    let after = after.map(|cursor| Key::new(ReferenceEntry::partition(&digest), format!("{prefix}{cursor}")));
    // One more than is shown tells whether there is another page.
    let mut entries = read_entries(engine, scope, &digest, i32::from(size) + 1, after.as_ref()).await?.records;
    let has_more = entries.len() > size.into();
    entries.truncate(size.into());
    let next = entries.last().filter(|_| has_more).map(|last| last.item_key().sk.split_off(prefix.len()));
    Ok((entries, next))
}
