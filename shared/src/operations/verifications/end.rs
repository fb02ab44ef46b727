//! Ends a verification by "this wasn't me" or at the caller's word, and deletes one.

use crate::records::{
    Ending, Key, Pointer, Purpose, Record, ReferenceEntry, Scope, Status, Terms, Verification, VerifiedBy,
};
use crate::table::{Change, Stored, until_settled};
use crate::transaction::{Caller, Draft, FirstRead, Progress, find_verification, read_address};
use crate::values::{TokenHash, VerificationId};
use crate::{Engine, Result};

/// Gives the verification as it is afterwards, or None if it has been deleted. One that can no longer end in this way
/// stays as it is.
pub async fn end(engine: &Engine, caller: &Caller, found: Progress, ending: Ending) -> Result<Option<Progress>> {
    let (id, found) = (found.verification.id.clone(), FirstRead::new(found));
    until_settled(|| async {
        let progress = found.or(find_verification(engine, &id)).await?;
        let mut draft = Draft::new(engine, caller);
        let can_end = |verification: &Stored<Verification>| match ending {
            Ending::Canceled => verification.can_be_canceled(draft.now),
            Ending::Verified(_) => verification.status(draft.now) == Status::Pending && !verification.terms().is_decoy,
        };
        let mut progress = match progress {
            Some(progress) if can_end(&progress.verification) => progress,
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

/// Cancels it at the app's word. If it has proved its address for good, only its tickets end. Gives the verification as
/// it is afterwards and whether that is a change, or None if it has been deleted.
#[doc(hidden)]
pub async fn cancel(engine: &Engine, caller: &Caller, found: Progress) -> Result<Option<(Progress, bool)>> {
    let (id, found) = (found.verification.id.clone(), FirstRead::new(found));
    until_settled(|| async {
        let Some(mut progress) = found.or(find_verification(engine, &id)).await? else { return Ok(None) };
        let mut draft = Draft::new(engine, caller);
        if progress.verification.can_be_canceled(draft.now) {
            draft.end_verification(&mut progress, Ending::Canceled).await?;
        } else if progress.verification.awaits_redemption() {
            progress.verification.added.proof.is_revoked = true;
            draft.change.put(&progress.verification);
        } else {
            return Ok(Some((progress, false)));
        }
        draft.commit().await.map(|()| Some((progress, true)))
    })
    .await
}

/// For a change of address, the digest of the pointer to the person's latest one.
pub(super) fn change_pointer(scope: Scope, terms: &Terms, reference: Option<&str>) -> Option<TokenHash> {
    let reference = reference.filter(|_| terms.purpose == Some(Purpose::ChangeEmail))?;
    Some(TokenHash::of(&format!("change|{}#{reference}", scope.name())))
}

/// Removes the verification and then the rest of its partition, queued mail included. Safe to repeat.
pub async fn delete(engine: &Engine, id: &VerificationId) -> Result<()> {
    delete_listed(engine, id).await.map(drop)
}

/// The same. False if the verification was gone already, so that its entry under a reference could not be found.
pub(super) async fn delete_listed(engine: &Engine, id: &VerificationId) -> Result<bool> {
    let key = Verification::key(id);
    let deleted = until_settled(|| async {
        let Some(verification) = engine.table.get::<Verification>(key.clone()).await? else { return Ok(None) };
        let mut change = Change::new();
        change.delete(&verification);
        let mut record = read_address(engine, &verification.email).await?;
        if record.remove_trace(&key.pk) {
            change.put(&record);
        }
        let latest_change =
            change_pointer(verification.scope(), verification.terms(), verification.reference.as_deref());
        for digest in verification.pointer.iter().chain(&latest_change) {
            let pointer = engine.table.get::<Pointer>(Pointer::key(digest)).await?;
            pointer.filter(|pointer| pointer.verification == *id).inspect(|pointer| change.delete(pointer));
        }
        engine.table.commit(change).await.map(|()| Some(verification))
    })
    .await?;
    let rest: Vec<Key> = engine.table.partition::<Key>(&key.pk).await?.into_iter().map(Stored::into_inner).collect();
    engine.table.delete_all(&rest).await?;
    // The entry goes last, so that an erasure by reference that was cut short still finds what is left.
    let entry = deleted.as_ref().and_then(|it| ReferenceEntry::of(it, it.terms())).map(|entry| entry.item_key());
    engine.table.delete_all(entry.as_slice()).await.map(|()| deleted.is_some())
}
