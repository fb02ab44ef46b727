//! "This wasn't me": the mailbox's owner takes an unverified address away from the account that gave it, or
//! cancels a change to it.

use crate::records::{Account, Action, AddressRecord, Link, LinkPurpose, Receipt};
use crate::table::{Stored, until_settled};
use crate::transaction::{Caller, DisownToken, Draft, Release, find_receipt, read_account, read_address, read_link};
use crate::values::TokenHash;
use crate::{Engine, Error, Result};

pub enum Outcome {
    Released,
    /// The address has been verified. A password reset is the way to take it over now.
    AlreadyVerified,
    Invalid,
}

/// The record of the mail that a "this wasn't me" token came from. It works past the verification link's expiry.
pub async fn find_disownable(engine: &Engine, token: &str) -> Result<Option<Disownable>> {
    let Some(token) = DisownToken::parse(token) else { return Ok(None) };
    let is_its_secret = |link: &Link| link.disown_secret() == Some(&token.secret.hash());
    Ok(read_link(engine, &token.link).await?.map(Stored::into_inner).filter(is_its_secret).map(Disownable))
}

/// A link whose "this wasn't me" secret has been shown.
pub struct Disownable(Link);

impl Disownable {
    pub fn link(&self) -> &Link {
        &self.0
    }
}

/// The receipt of a token that has been used to delete an account, whose link was deleted with it.
pub async fn find_disowned(engine: &Engine, token: &str) -> Result<Option<Receipt>> {
    let Some(token) = DisownToken::parse(token) else { return Ok(None) };
    find_receipt(engine, &receipt_key(&token.secret.hash())).await
}

/// The outcome, if pressing the button would change nothing.
pub async fn settled(engine: &Engine, Disownable(link): &Disownable) -> Result<Option<Outcome>> {
    until_settled(|| async { Ok(read_claimant(engine, link).await?.err()) }).await
}

pub async fn disown(engine: &Engine, caller: &Caller, Disownable(link): &Disownable) -> Result<Outcome> {
    until_settled(|| async {
        let (mut account, mut record) = match read_claimant(engine, link).await? {
            Ok(found) => found,
            Err(outcome) => return Ok(outcome),
        };
        let mut draft = Draft::new(engine, caller);
        if let LinkPurpose::ChangeAddress { .. } = link.purpose {
            account.pending = None;
            draft.change.put(&account);
            draft.audit(account.id, Action::CancelEmailChange);
            return draft.commit().await.map(|()| Outcome::Released);
        }
        let release = draft.release(account, &mut record).await?;
        draft.change.put(&record);
        if let (Release::Deleted(_), Some(secret)) = (&release, link.disown_secret()) {
            let mut receipt = Receipt::new(&receipt_key(secret), draft.now);
            (receipt.app, receipt.language) = (Some(link.app.clone()), link.language);
            draft.change.create(receipt);
        }
        draft.commit().await?;
        release.finish(engine).await;
        Ok(Outcome::Released)
    })
    .await
}

fn receipt_key(secret: &TokenHash) -> String {
    format!("disown|{}", secret.as_str())
}

/// The account that has the link's address unverified, or has asked to move there.
async fn read_claimant(
    engine: &Engine,
    link: &Link,
) -> Result<Result<(Stored<Account>, Stored<AddressRecord>), Outcome>> {
    let (LinkPurpose::Verify { account: id, link_epoch, .. } | LinkPurpose::ChangeAddress { account: id, link_epoch }) =
        &link.purpose
    else {
        return Ok(Err(Outcome::Invalid));
    };
    let (account, record) = tokio::try_join!(read_account(engine, *id), read_address(engine, &link.email))?;
    Ok(match account {
        Some(account) if account.pending.as_ref().is_some_and(|pending| pending.epoch == *link_epoch) => {
            Ok((account, record))
        }
        Some(account) if account.email.as_ref() == Some(&link.email) => match account.link_epoch == *link_epoch {
            false => Err(Outcome::Invalid),
            true if account.is_verified() => Err(Outcome::AlreadyVerified),
            // The account changed its address between the two reads.
            true if record.account() != Some(*id) => return Err(Error::Conflict),
            true => Ok((account, record)),
        },
        // The account has left the address, which is all that was asked.
        _ => Err(Outcome::Released),
    })
}
