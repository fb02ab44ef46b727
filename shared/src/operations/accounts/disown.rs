//! "This wasn't me": the mailbox's owner takes an unverified address away from the account that gave it.

use crate::records::{Link, LinkPurpose};
use crate::table::{Stored, until_settled};
use crate::transaction::Caller;
use crate::transaction::claims::{read_address, read_holder};
use crate::transaction::draft::Draft;
use crate::transaction::links::{DisownToken, read_link};
use crate::{Engine, Result};

pub enum Outcome {
    Released,
    /// The address has been verified. A password reset is the way to take it over now.
    AlreadyVerified,
    Invalid,
}

/// The record of the mail that a "this wasn't me" token came from. It works past the verification link's expiry.
pub async fn find_disownable(engine: &Engine, token: &str) -> Result<Option<Disownable>> {
    let Some(token) = DisownToken::parse(token) else { return Ok(None) };
    let is_its_secret =
        |link: &Link| matches!(&link.purpose, LinkPurpose::Verify { disown, .. } if *disown == token.secret.hash());
    Ok(read_link(engine, &token.link).await?.map(Stored::into_inner).filter(is_its_secret).map(Disownable))
}

/// A link whose "this wasn't me" secret has been shown.
pub struct Disownable(Link);

impl Disownable {
    pub fn link(&self) -> &Link {
        &self.0
    }
}

pub async fn disown(engine: &Engine, caller: &Caller, Disownable(link): &Disownable) -> Result<Outcome> {
    let LinkPurpose::Verify { link_epoch, .. } = &link.purpose else { return Ok(Outcome::Invalid) };
    until_settled(|| async {
        let mut record = read_address(engine, &link.email).await?;
        let account = match read_holder(engine, &link.email, &record).await? {
            // The account has left the address, which is all that was asked.
            None => return Ok(Outcome::Released),
            Some(account) if account.link_epoch != *link_epoch => return Ok(Outcome::Invalid),
            Some(account) if account.is_verified() => return Ok(Outcome::AlreadyVerified),
            Some(account) => account,
        };
        let mut draft = Draft::new(engine, caller);
        let release = draft.release(account, &mut record).await?;
        draft.change.put(&record);
        draft.commit().await?;
        release.finish(engine).await;
        Ok(Outcome::Released)
    })
    .await
}
