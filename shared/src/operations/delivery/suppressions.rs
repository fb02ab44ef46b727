//! The addresses that are not mailed, because of a bounce or a complaint.

use crate::records::{Action, Suppression};
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, read_address};
use crate::values::Address;
use crate::{Engine, Result};

pub async fn find_suppression(engine: &Engine, email: &Address) -> Result<Option<Suppression>> {
    Ok(read_address(engine, email).await?.into_inner().suppression)
}

pub async fn lift_suppression(engine: &Engine, caller: &Caller, email: &Address) -> Result<()> {
    until_settled(|| async {
        let mut record = read_address(engine, email).await?;
        if record.suppression.take().is_none() {
            return Ok(());
        }
        let mut draft = Draft::new(engine, caller);
        draft.change.put(&record);
        if let Some(account) = record.account() {
            draft.audit(account, Action::LiftSuppression);
        }
        draft.commit().await
    })
    .await
}
