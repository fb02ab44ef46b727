//! Signs in with a password.

use crate::records::{Account, Action};
use crate::settings::LoginPolicy;
use crate::table::until_settled;
use crate::transaction::Caller;
use crate::transaction::credentials::{Credentials, check_password, read_again};
use crate::transaction::draft::Draft;
use crate::transaction::sign_in::{Tokens, open_sign_in};
use crate::{Engine, Result};

pub enum Outcome {
    SignedIn(Box<Account>, Tokens),
    BadCredentials,
    NotVerified,
    /// The address went back to its owner, and the account must be given another.
    NoAddress,
}

pub async fn login(engine: &Engine, caller: &Caller, credentials: &Credentials) -> Result<Outcome> {
    let Some(checked) = check_password(engine, caller, credentials).await? else { return Ok(Outcome::BadCredentials) };
    until_settled(|| async {
        let Some(mut account) = read_again(engine, &checked).await? else { return Ok(Outcome::BadCredentials) };
        let mut draft = Draft::new(engine, caller);
        // With accounts hidden, having no address would show that the one just registered was taken.
        if account.email.is_none() && !caller.is_kept_in_the_dark(engine) {
            draft.refuse(account.id, Action::Login, "email_required").await;
            return Ok(Outcome::NoAddress);
        }
        if !account.is_verified() && engine.settings.login_policy == LoginPolicy::Block {
            draft.refuse(account.id, Action::Login, "email_not_verified").await;
            return Ok(Outcome::NotVerified);
        }
        let tokens = open_sign_in(&mut draft, &mut account).await?;
        draft.commit().await?;
        Ok(Outcome::SignedIn(Box::new(account.into_inner()), tokens))
    })
    .await
}
