//! Opens a sign-in, and rotates its refresh tokens.

use serde::{Deserialize, Serialize};

use super::draft::Draft;
use crate::Result;
use crate::keys::{ACCESS_AUDIENCE, Purpose};
use crate::records::{Account, Action, LastUse, PreviousToken, Record, SignIn};
use crate::settings::LoginPolicy;
use crate::table::Stored;
use crate::values::{AccountId, Address, Name, Token, TokenHash, random_hex};

pub const FULL_SCOPE: &str = "account";
/// What the `restrict` policy gives an unverified account.
pub const LIMITED_SCOPE: &str = "unverified";

/// Holds secrets, and so has no `Debug`.
pub struct Tokens {
    pub access: String,
    pub refresh: String,
}

#[derive(Serialize, Deserialize)]
pub struct AccessClaims {
    pub sub: AccountId,
    pub sid: TokenHash,
    scope: String,
    email: Option<Address>,
    email_verified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    external_id: Option<Name>,
}

/// Names one sign-in. All of its refresh tokens begin with this, and only their holders know it,
/// so a token that has the right chain and the wrong ending is proof that an old one was kept.
pub struct Chain {
    pub account: AccountId,
    pub token: Token,
}

impl Chain {
    fn new(account: AccountId) -> Self {
        Self { account, token: Token::generate() }
    }

    /// Also gives the rest of the text, which in a refresh token is the part that rotates.
    pub fn parse(text: &str) -> Option<(Self, &str)> {
        let (account, rest) = text.trim().split_at_checked(32)?;
        let (token, rest) = rest.split_at_checked(Token::LENGTH)?;
        Some((Self { account: AccountId::parse(account)?, token: Token::parse(token)? }, rest))
    }

    fn expose(&self) -> String {
        format!("{}{}", self.account.compact(), self.token.expose())
    }

    fn unopened(&self, draft: &Draft, account: &Account) -> Stored<SignIn> {
        Stored::new(SignIn {
            account: account.id,
            id: self.token.hash(),
            password_epoch: account.access_epoch().clone(),
            refresh: None,
            previous: None,
            began_at: Some(draft.now),
            last_use: None,
            expires_at: draft.now + Purpose::Auth.lifetime(),
        })
    }
}

impl Draft<'_> {
    /// Writes the account if it `has_changed` or signs in for the first time. Either way the commit fails if a reset or
    /// the cleanup has reached the account since it was read.
    pub fn note_sign_in(&mut self, account: &mut Stored<Account>, has_changed: bool) {
        let is_first = !std::mem::replace(&mut account.ever_signed_in, true);
        if is_first || has_changed { self.change.put(account) } else { self.change.require(account) }
    }
}

/// Begins a sign-in for an account whose password has just been checked.
pub(crate) async fn open_sign_in(draft: &mut Draft<'_>, account: &Account) -> Result<Tokens> {
    let chain = Chain::new(account.id);
    let sign_in = chain.unopened(draft, account);
    draft.audit(account.id, Action::Login);
    rotate_tokens(draft, account, &chain, sign_in).await
}

/// The code API's `authToken`, which opens one sign-in once.
pub(crate) async fn offer_sign_in(draft: &mut Draft<'_>, account: &Account) -> Result<String> {
    let chain = Chain::new(account.id);
    draft.change.put(&chain.unopened(draft, account));
    draft.engine.keys.issue(Purpose::Auth, &chain.expose()).await
}

/// Replaces the sign-in's refresh token, and signs an access token to go with it.
pub async fn rotate_tokens(
    draft: &mut Draft<'_>,
    account: &Account,
    chain: &Chain,
    mut sign_in: Stored<SignIn>,
) -> Result<Tokens> {
    let engine = draft.engine;
    let secret = Token::generate();
    let (used, grace) = (sign_in.refresh.replace(secret.hash()), engine.settings.refresh_grace);
    sign_in.previous = match used.filter(|_| !grace.is_zero()) {
        Some(hash) => {
            let successor = engine.keys.seal(&sign_in.item_key(), &secret.expose()).await?;
            Some(PreviousToken { hash, until: draft.now + grace, successor })
        }
        None => None,
    };
    sign_in.expires_at = draft.now + engine.settings.sign_in_lifetime;
    sign_in.last_use = Some(LastUse {
        at: draft.now,
        ip: draft.caller.ip.map(|ip| ip.to_string()),
        user_agent: draft.caller.user_agent.clone(),
    });
    draft.change.put(&sign_in);
    issue_tokens(draft, account, chain, secret.expose()).await
}

/// The refresh token that ends in `secret`, and a new access token.
pub async fn issue_tokens(draft: &Draft<'_>, account: &Account, chain: &Chain, secret: &str) -> Result<Tokens> {
    let engine = draft.engine;
    let limited = !account.is_verified() && engine.settings.login_policy == LoginPolicy::Restrict;
    let claims = AccessClaims {
        sub: account.id,
        sid: chain.token.hash(),
        scope: if limited { LIMITED_SCOPE } else { FULL_SCOPE }.to_owned(),
        email: account.email.clone(),
        email_verified: account.is_verified(),
        external_id: account.external_id.clone(),
    };
    let (signer, issuer) = (engine.signer().await?, draft.caller.service()?.as_str());
    let access = signer.sign(issuer, ACCESS_AUDIENCE, draft.now, &random_hex::<12>(), claims)?;
    Ok(Tokens { access, refresh: format!("{}{secret}", chain.expose()) })
}
