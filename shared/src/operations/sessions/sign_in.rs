//! Access tokens, and the rotating refresh tokens behind them.

use crate::keys::{ACCESS_AUDIENCE, Purpose};
use crate::records::{Account, Action, Receipt, Record, SignIn};
pub use crate::released::sign_in::*;
use crate::settings::LoginPolicy;
use crate::table::{Stored, until_settled};
use crate::transaction::{
    AccessClaims, Caller, Chain, Draft, Tokens, find_receipt, issue_tokens, read_account, rotate_tokens,
};
use crate::values::{AccountId, Token, TokenHash};
use crate::{Engine, Result};

pub async fn exchange_auth_token(engine: &Engine, caller: &Caller, auth_token: &str) -> Result<Option<Tokens>> {
    let claims = engine.keys.check(Purpose::Auth, auth_token).await?.ok();
    let Some((chain, _)) = claims.as_ref().and_then(|claims| Chain::parse(&claims.sub)) else { return Ok(None) };
    until_settled(|| async {
        let live = read_live(engine, chain.account, &chain.token.hash()).await?;
        let Some((mut account, sign_in)) = live.filter(|(_, sign_in)| sign_in.refresh.is_none()) else {
            return Ok(None);
        };
        let mut draft = Draft::new(engine, caller);
        draft.audit(account.id, Action::Login);
        draft.note_sign_in(&mut account, false);
        let tokens = rotate_tokens(&mut draft, &account, &chain, sign_in).await?;
        draft.commit().await.map(|()| Some(tokens))
    })
    .await
}

/// Trades a refresh token for a new pair. One that was traded before ends its sign-in, unless that was
/// the last trade and only a moment ago.
pub async fn refresh(engine: &Engine, caller: &Caller, refresh_token: &str) -> Result<Option<Tokens>> {
    let Some((chain, Some(secret))) = Chain::parse(refresh_token).map(|(chain, rest)| (chain, Token::parse(rest)))
    else {
        return Ok(None);
    };
    until_settled(|| async {
        let Some((mut account, sign_in)) = read_live(engine, chain.account, &chain.token.hash()).await? else {
            return Ok(None);
        };
        let mut draft = Draft::new(engine, caller);
        if let Some(previous) = sign_in.previous.as_ref().filter(|it| it.hash == secret.hash() && it.until > draft.now)
        {
            let successor: String = engine.keys.open(&sign_in.item_key(), &previous.successor).await?;
            return issue_tokens(&draft, &account, &chain, &successor).await.map(Some);
        }
        let tokens = if sign_in.refresh == Some(secret.hash()) {
            draft.note_sign_in(&mut account, false);
            Some(rotate_tokens(&mut draft, &account, &chain, sign_in).await?)
        } else {
            draft.change.delete(&sign_in);
            draft.audit_failure(account.id, Action::Refresh, "token_reused");
            None
        };
        draft.commit().await.map(|()| tokens)
    })
    .await
}

/// False if the token belongs to no live sign-in, nor to one that has just been signed out of.
pub async fn logout(engine: &Engine, caller: &Caller, refresh_token: &str) -> Result<bool> {
    let Some((chain, _)) = Chain::parse(refresh_token).filter(|(_, rest)| Token::parse(rest).is_some()) else {
        return Ok(false);
    };
    end(engine, caller, chain.account, &chain.token.hash()).await
}

/// False if the account has no such sign-in, nor had it just now.
pub(super) async fn end(engine: &Engine, caller: &Caller, account: AccountId, id: &TokenHash) -> Result<bool> {
    let receipt_key = format!("logout|{account}|{}", id.as_str());
    until_settled(|| async {
        let Some((account, sign_in)) = read_live(engine, account, id).await? else {
            return Ok(find_receipt(engine, &receipt_key).await?.is_some());
        };
        let mut draft = Draft::new(engine, caller);
        draft.change.delete(&sign_in);
        draft.change.create(Receipt::new(&receipt_key, draft.now));
        draft.audit(account.id, Action::Logout);
        draft.commit().await.map(|()| true)
    })
    .await
}

/// The account behind an access token, if its sign-in has not been ended.
pub async fn authenticate(engine: &Engine, access_token: &str) -> Result<Option<Account>> {
    Ok(find_sign_in(engine, access_token).await?.map(|own| own.account.into_inner()))
}

/// A live sign-in, and its account.
pub struct SignedIn {
    pub(super) account: Stored<Account>,
    pub(super) sign_in: Stored<SignIn>,
}

pub async fn find_sign_in(engine: &Engine, access_token: &str) -> Result<Option<SignedIn>> {
    let claims = engine.signer().await?.check::<AccessClaims>(access_token, ACCESS_AUDIENCE, engine.clock.now());
    let Some(claims) = claims else { return Ok(None) };
    Ok(read_live(engine, claims.sub, &claims.sid).await?.map(|(account, sign_in)| SignedIn { account, sign_in }))
}

pub(super) async fn read_live(
    engine: &Engine,
    id: AccountId,
    sign_in: &TokenHash,
) -> Result<Option<(Stored<Account>, Stored<SignIn>)>> {
    let (account, sign_in) =
        tokio::try_join!(read_account(engine, id), engine.table.get::<SignIn>(SignIn::key(id, sign_in)))?;
    // The policy is asked again, because it may have been tightened since the sign-in began.
    let admitted = |account: &Account| account.is_verified() || engine.settings.login_policy != LoginPolicy::Block;
    let now = engine.clock.now();
    Ok(account.zip(sign_in).filter(|(account, sign_in)| sign_in.is_live(account, now) && admitted(account)))
}
