//! Finds out whether a request has been done already, so that a repeat can get the same reply.

use crate::records::Receipt;
use crate::table::Stored;
use crate::values::TokenHash;
use crate::{Engine, Result};

pub async fn find_receipt(engine: &Engine, receipt_key: &str) -> Result<Option<Receipt>> {
    let receipt = engine.table.get::<Receipt>(Receipt::key(&TokenHash::of(receipt_key))).await?;
    Ok(receipt.map(Stored::into_inner).filter(|receipt| receipt.expires_at > engine.clock.now()))
}
