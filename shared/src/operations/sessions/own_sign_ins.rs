//! A signed-in person's list of their sign-ins, and ending one of them.

use super::sign_in::{SignedIn, end};
use crate::records::{Account, SignIn};
use crate::table::Stored;
use crate::transaction::Caller;
use crate::values::TokenHash;
use crate::{Engine, Result};

/// The last used first, each with whether it is the asker's own.
pub async fn list_sign_ins(engine: &Engine, own: &SignedIn) -> Result<Vec<(SignIn, bool)>> {
    let mut all = engine.table.prefixed::<SignIn>(&Account::partition(own.account.id), SignIn::PREFIX).await?;
    all.retain(|sign_in| sign_in.refresh.is_some() && sign_in.is_live(&own.account, engine.clock.now()));
    all.sort_by_key(|sign_in| std::cmp::Reverse(sign_in.expires_at));
    let mark = |sign_in: SignIn| {
        let is_current = sign_in.id == own.sign_in.id;
        (sign_in, is_current)
    };
    Ok(all.into_iter().map(Stored::into_inner).map(mark).collect())
}

/// False if the account has no such sign-in, nor had it just now.
pub async fn end_sign_in(engine: &Engine, caller: &Caller, own: &SignedIn, id: &str) -> Result<bool> {
    let Some(id) = TokenHash::from_hex(id) else { return Ok(false) };
    end(engine, caller, own.account.id, &id).await
}
