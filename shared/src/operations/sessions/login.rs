//! Signs in with a password, and replaces an imported hash with Mailproof's own.

use tokio::sync::OnceCell;

use crate::records::{Account, Action};
use crate::settings::LoginPolicy;
use crate::table::{Stored, until_settled};
use crate::transaction::{
    Caller, Credentials, Draft, FirstRead, Tokens, count_and_check_password, open_sign_in, refund_all, reread_account,
};
use crate::values::{Password, PasswordHash};
use crate::{Engine, Result};

pub enum Outcome {
    SignedIn(Box<Account>, Tokens),
    BadCredentials,
    NotVerified,
    /// The address went back to its owner, and the account must be given another.
    NoAddress,
}

pub async fn login(engine: &Engine, caller: &Caller, credentials: &Credentials) -> Result<Outcome> {
    let Some((checked, counted)) = Box::pin(count_and_check_password(engine, caller, credentials)).await? else {
        return Ok(Outcome::BadCredentials);
    };
    tokio::join!(sign_in(engine, caller, &checked, &credentials.password), refund_all(engine, &counted)).0
}

async fn sign_in(engine: &Engine, caller: &Caller, checked: &Stored<Account>, password: &Password) -> Result<Outcome> {
    let (account, own_hash) = (FirstRead::new(checked.clone()), OnceCell::new());
    until_settled(|| async {
        let Some(mut account) = account.or(reread_account(engine, checked)).await? else {
            return Ok(Outcome::BadCredentials);
        };
        let mut draft = Draft::new(engine, caller);
        // With accounts hidden, having no address would show that the one just registered was taken.
        if account.email.is_none() && !engine.hides_accounts_from(caller) {
            draft.refuse(account.id, Action::Login, "email_required").await;
            return Ok(Outcome::NoAddress);
        }
        if !account.is_verified() && engine.settings.login_policy == LoginPolicy::Block {
            draft.refuse(account.id, Action::Login, "email_not_verified").await;
            return Ok(Outcome::NotVerified);
        }
        let is_rehashed =
            account.password == checked.password && account.password.as_ref().is_some_and(PasswordHash::is_foreign);
        if is_rehashed {
            account.password = Some(own_hash.get_or_try_init(|| password.hash()).await?.clone());
            account.sealed = None;
        }
        draft.note_sign_in(&mut account, is_rehashed);
        let tokens = open_sign_in(&mut draft, &account).await?;
        draft.commit().await?;
        Ok(Outcome::SignedIn(Box::new(account.into_inner()), tokens))
    })
    .await
}
