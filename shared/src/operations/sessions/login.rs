//! Signs in with a password, and replaces an imported hash with Mailproof's own.

use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::OnceCell;

use crate::records::{Account, Action};
use crate::settings::LoginPolicy;
use crate::table::{Stored, until_settled};
use crate::transaction::Caller;
use crate::transaction::counting::refund_all;
use crate::transaction::credentials::{Credentials, judge_password, read_again};
use crate::transaction::draft::Draft;
use crate::transaction::sign_in::{Tokens, open_sign_in};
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
    let Some((checked, counted)) = Box::pin(judge_password(engine, caller, credentials)).await? else {
        return Ok(Outcome::BadCredentials);
    };
    tokio::join!(sign_in(engine, caller, &checked, &credentials.password), refund_all(engine, &counted)).0
}

async fn sign_in(engine: &Engine, caller: &Caller, checked: &Stored<Account>, password: &Password) -> Result<Outcome> {
    let (tried, own_hash) = (AtomicBool::new(false), OnceCell::new());
    until_settled(|| async {
        // The commit depends on the account's revision, so the first attempt needs no read of its own.
        let account = if tried.swap(true, Ordering::Relaxed) {
            read_again(engine, checked).await?
        } else {
            Some(checked.clone())
        };
        let Some(mut account) = account else { return Ok(Outcome::BadCredentials) };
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
        if account.password == checked.password && account.password.as_ref().is_some_and(PasswordHash::is_foreign) {
            account.password = Some(own_hash.get_or_try_init(|| password.hash()).await?.clone());
            account.sealed = None;
            // A first sign-in writes the account and sets this again. A later one would only depend on the account.
            account.ever_signed_in = false;
        }
        let tokens = open_sign_in(&mut draft, &mut account).await?;
        draft.commit().await?;
        Ok(Outcome::SignedIn(Box::new(account.into_inner()), tokens))
    })
    .await
}
