//! Issues the links that mails carry, and finds them again.

use std::time::Duration;

use super::claims::read_account;
use super::draft::Draft;
use super::mail::Envelope;
use crate::records::{Holder, Link, LinkPurpose, Organization};
use crate::table::Stored;
use crate::values::{Address, Letter, LinkBase, Name, Token, TokenHash};
use crate::{Engine, Result};

/// Where a verification link points.
#[derive(Debug, Clone)]
pub enum LinkTarget {
    /// `{base}/verify-email?token=…&email=…`; with no base, the hosted page.
    Page(Option<LinkBase>),
    /// The form API's: `{url}?verification_code=…`; with no URL, the hosted page.
    VerificationCode(Option<LinkBase>),
}

/// An expired link is found too, for as long as replies say "expired" and not "invalid".
pub(crate) async fn read_link(engine: &Engine, hash: &TokenHash) -> Result<Option<Stored<Link>>> {
    Ok(engine.table.get::<Link>(Link::key(hash)).await?.filter(|link| !link.is_forgotten(engine.clock.now())))
}

/// The record behind a token of any purpose. It changes nothing, so a page may call it on GET.
pub async fn find_link(engine: &Engine, token: &str) -> Result<Option<Link>> {
    let Some(token) = Token::parse(token) else { return Ok(None) };
    Ok(read_link(engine, &token.hash()).await?.map(Stored::into_inner))
}

/// An invitation's link, unless it has expired or its sender's password has been replaced since.
pub(crate) async fn read_invitation(engine: &Engine, hash: &TokenHash) -> Result<Option<Stored<Link>>> {
    let link = read_link(engine, hash).await?.filter(|link| !link.has_expired(engine.clock.now()));
    let Some((inviter, epoch)) = link.as_ref().and_then(|link| link.inviter.as_ref()) else { return Ok(link) };
    let is_valid = read_account(engine, *inviter).await?.is_none_or(|inviter| inviter.access_epoch() == epoch);
    Ok(link.filter(|_| is_valid))
}

/// The invitation behind a key and its organization, if the invitation still works and the organization exists.
pub async fn find_invitation(engine: &Engine, key: &str) -> Result<Option<(Link, Organization)>> {
    let Some(key) = Token::parse(key) else { return Ok(None) };
    let link = read_invitation(engine, &key.hash()).await?.map(Stored::into_inner);
    let Some(LinkPurpose::Invitation { organization }) = link.as_ref().map(|link| &link.purpose) else {
        return Ok(None);
    };
    let organization = engine.table.get(Organization::key(organization)).await?.map(Stored::into_inner);
    Ok(link.zip(organization))
}

impl Draft<'_> {
    /// Stores a new link's hash, and gives its token.
    pub fn issue_link(&mut self, envelope: &Envelope<'_>, purpose: LinkPurpose, lifetime: Duration) -> Token {
        let (token, link) = self.new_link(envelope, purpose, lifetime);
        self.change.create(link);
        token
    }

    /// The same for a caller that adds to the link, and then stores it.
    pub fn new_link(&self, envelope: &Envelope<'_>, purpose: LinkPurpose, lifetime: Duration) -> (Token, Link) {
        let token = Token::generate();
        let link = Link {
            hash: token.hash(),
            email: envelope.to.clone(),
            app: envelope.app.to_owned(),
            language: envelope.language,
            purpose,
            issued_at: self.now,
            expires_at: self.now + lifetime,
            disown: None,
            inviter: None,
        };
        (token, link)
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
        let token = self.issue_link(envelope, LinkPurpose::verify(holder, disown.hash()), lifetime);
        // If the request names no base URL, a mail for the same app reuses the first mail's, if that is still allowed.
        let apps = self.engine.apps().await?;
        let first_base = holder.link_base.as_ref().filter(|_| envelope.app == holder.app).and_then(|base| {
            apps.link_base(apps.or_default(&holder.app), self.caller.service.as_ref(), base.as_str()).ok()
        });
        let target = if matches!(target, LinkTarget::Page(None)) { &LinkTarget::Page(first_base) } else { target };
        self.mail_link(envelope, holder.name.as_ref(), target, token, disown).await
    }

    /// The mail with a verification link's token, and its "this wasn't me" secret.
    pub async fn mail_link(
        &mut self,
        envelope: &Envelope<'_>,
        name: Option<&Name>,
        target: &LinkTarget,
        token: Token,
        disown: Token,
    ) -> Result<()> {
        let (lifetime, disown) =
            (self.engine.settings.link_lifetime, DisownToken { secret: disown, link: token.hash() });
        let letter = Letter::VerifyLink {
            name: name.cloned().map(Into::into),
            link: self.verification_link(target, &token, envelope.to)?,
            disown_link: Some(self.caller.service()?.link("not-me", &[("token", &disown.expose())])),
            lifetime_seconds: lifetime.as_secs(),
        };
        self.mail(envelope, letter, Some(&token), lifetime).await
    }

    fn verification_link(&self, target: &LinkTarget, token: &Token, to: &Address) -> Result<String> {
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
