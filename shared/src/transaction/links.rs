//! Issues the links that mails carry, and finds them again.

use std::time::Duration;

use super::draft::Draft;
use super::mail::Envelope;
use crate::records::{Holder, Link, LinkPurpose, Organization};
use crate::table::Stored;
use crate::values::{Address, Letter, LinkBase, Token, TokenHash};
use crate::{Engine, Result};

/// Where a verification link points.
#[derive(Debug, Clone)]
pub enum LinkTarget {
    /// `{base}/verify-email?token=…&email=…`; with no base, the hosted page.
    Page(Option<LinkBase>),
    /// The form API's: `{url}?verification_code=…`; with no URL, the hosted page.
    VerificationCode(Option<LinkBase>),
}

/// An expired link is found too, for as long as it is told from an unknown one.
pub(crate) async fn read_link(engine: &Engine, hash: &TokenHash) -> Result<Option<Stored<Link>>> {
    Ok(engine.table.get::<Link>(Link::key(hash)).await?.filter(|link| !link.is_forgotten(engine.clock.now())))
}

/// The record behind a token of any purpose. It changes nothing, so a page may call it on GET.
pub async fn find_link(engine: &Engine, token: &str) -> Result<Option<Link>> {
    match Token::parse(token) {
        Some(token) => Ok(read_link(engine, &token.hash()).await?.map(Stored::into_inner)),
        None => Ok(None),
    }
}

/// The invitation behind a key and its organization, if both still stand.
pub async fn find_invitation(engine: &Engine, key: &str) -> Result<Option<(Link, Organization)>> {
    let link = find_link(engine, key).await?.filter(|link| !link.has_expired(engine.clock.now()));
    let Some(LinkPurpose::Invitation { organization }) = link.as_ref().map(|link| &link.purpose) else {
        return Ok(None);
    };
    let organization = engine.table.get(Organization::key(organization)).await?.map(Stored::into_inner);
    Ok(link.zip(organization))
}

impl Draft<'_> {
    /// Stores a new link's hash, and gives its token.
    pub fn issue_link(&mut self, envelope: &Envelope<'_>, purpose: LinkPurpose, lifetime: Duration) -> Token {
        let token = Token::generate();
        self.change.create(Link {
            hash: token.hash(),
            email: envelope.to.clone(),
            app: envelope.app.to_owned(),
            language: envelope.language,
            purpose,
            issued_at: self.now,
            expires_at: self.now + lifetime,
        });
        token
    }

    /// The verification mail for an address that `holder` has not verified yet.
    pub async fn mail_verification(
        &mut self,
        envelope: &Envelope<'_>,
        holder: &Holder,
        target: &LinkTarget,
    ) -> Result<()> {
        let lifetime = self.engine.settings.link_lifetime;
        let disown = Token::generate();
        let purpose = LinkPurpose::Verify {
            account: holder.account,
            account_app: holder.app.clone(),
            link_epoch: holder.link_epoch.clone(),
            disown: disown.hash(),
        };
        let token = self.issue_link(envelope, purpose, lifetime);
        let disown = DisownToken { secret: disown, link: token.hash() };
        let letter = Letter::VerifyLink {
            name: holder.name.clone().map(Into::into),
            link: self.verification_link(target, &token, envelope.to)?,
            disown_link: Some(self.caller.service()?.link("not-me", &[("token", &disown.expose())])),
            lifetime_seconds: lifetime.as_secs(),
        };
        self.mail(envelope, letter, Some(&token), lifetime).await
    }

    pub fn verification_link(&self, target: &LinkTarget, token: &Token, to: &Address) -> Result<String> {
        let (page, code) =
            ([("token", token.expose()), ("email", to.as_str())], [("verification_code", token.expose())]);
        Ok(match target {
            LinkTarget::Page(Some(base)) => base.link("verify-email", &page),
            LinkTarget::Page(None) => self.caller.service()?.link("verify-email", &page),
            LinkTarget::VerificationCode(Some(url)) => url.link("", &code),
            LinkTarget::VerificationCode(None) => self.caller.service()?.link("verify-email", &code),
        })
    }
}

/// The "this wasn't me" token: a secret of its own, followed by the hash that finds the link record
/// in which that secret's hash is kept. It saves every sign-up the writing of a second record.
pub(crate) struct DisownToken {
    pub secret: Token,
    pub link: TokenHash,
}

impl DisownToken {
    pub fn parse(text: &str) -> Option<Self> {
        let (secret, link) = Token::unwrap_punctuation(text).split_at_checked(Token::LENGTH)?;
        Some(Self { secret: Token::parse(secret)?, link: TokenHash::from_hex(link)? })
    }

    fn expose(&self) -> String {
        format!("{}{}", self.secret.expose(), self.link.as_str().to_ascii_uppercase())
    }
}
