//! Ends a verification by its link, by "this wasn't me" or at the caller's word, and deletes one.

use crate::records::{Ending, Key, Pointer, Status, Verification, VerifiedBy};
use crate::table::{Change, until_settled};
use crate::transaction::{Caller, Draft, FirstRead, Progress, find_verification, read_address};
use crate::values::VerificationId;
use crate::{Engine, Result};

/// Gives the verification as it is afterwards, or None if it has been deleted. One that is not pending stays as it is.
pub async fn end(engine: &Engine, caller: &Caller, found: Progress, ending: Ending) -> Result<Option<Progress>> {
    let (id, found) = (found.verification.id.clone(), FirstRead::new(found));
    until_settled(|| async {
        let progress = found.or(find_verification(engine, &id)).await?;
        let mut draft = Draft::new(engine, caller);
        let mut progress = match progress {
            Some(progress) if progress.verification.status(draft.now) == Status::Pending => progress,
            other => return Ok(other),
        };
        draft.end_verification(&mut progress, ending).await?;
        if ending == Ending::Verified(VerifiedBy::Link) {
            draft.verifies = Some((progress.verification.app.clone(), progress.verification.created_at));
        }
        draft.commit().await?;
        Ok(Some(progress))
    })
    .await
}

/// Removes the verification and then the rest of its partition, queued mail included. Safe to repeat.
pub async fn delete(engine: &Engine, id: &VerificationId) -> Result<()> {
    let key = Verification::key(id);
    until_settled(|| async {
        let Some(verification) = engine.table.get::<Verification>(key.clone()).await? else { return Ok(()) };
        let mut change = Change::new();
        change.delete(&verification);
        let mut record = read_address(engine, &verification.email).await?;
        if record.remove_trace(&key.pk) {
            change.put(&record);
        }
        if let Some(digest) = &verification.pointer {
            let pointer = engine.table.get::<Pointer>(Pointer::key(digest)).await?;
            pointer.filter(|pointer| pointer.verification == *id).inspect(|pointer| change.delete(pointer));
        }
        engine.table.commit(change).await
    })
    .await?;
    let rest = engine.table.partition::<Key>(&key.pk).await?;
    engine.table.delete_all(&rest.iter().map(|key| (**key).clone()).collect::<Vec<_>>()).await
}
