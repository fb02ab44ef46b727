//! Verifies with the mailed link's button.

use super::accept::{ShownBy, accept};
use crate::records::VerifiedBy;
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, FirstRead, Progress, find_verification};
use crate::{Engine, Result};

/// `found` is the verification whose link was shown. Gives it as it is afterwards, with the browser's ticket if it gets
/// one, or None if it has been deleted.
pub async fn press_link(
    engine: &Engine,
    caller: &Caller,
    found: Progress,
) -> Result<Option<(Progress, Option<String>)>> {
    let (id, found) = (found.verification.id.clone(), FirstRead::new(found));
    until_settled(|| async {
        let Some(mut progress) = found.or(find_verification(engine, &id)).await? else { return Ok(None) };
        let (mut draft, verification) = (Draft::new(engine, caller), &progress.verification);
        if !verification.takes_secret(draft.now) || verification.terms().is_decoy {
            return Ok(Some((progress, None)));
        }
        draft.verifies = Some((verification.app.clone(), verification.created_at));
        let ticket = accept(&mut draft, &mut progress, VerifiedBy::Link, &ShownBy::Browser).await?;
        draft.commit().await.map(|()| Some((progress, ticket)))
    })
    .await
}
