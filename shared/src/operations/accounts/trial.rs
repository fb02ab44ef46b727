//! What `mailproof doctor --journey` does to the table itself, for addresses at SES's mailbox simulator alone.

use super::erase::delete_account;
use crate::clock::HOUR;
use crate::records::{AddressRecord, Link, LinkPurpose};
use crate::transaction::{Caller, Draft, Envelope, read_address};
use crate::values::{Address, Token, random_hex};
use crate::{Engine, Error, Result};

/// A made-up person, and whatever has been stored for them.
pub struct Trial {
    pub email: Address,
    token: Option<Token>,
}

impl Trial {
    /// `mailbox` is one of the simulator's, such as `success` or `bounce`.
    pub fn new(mailbox: &str) -> Result<Self> {
        let email = format!("{mailbox}+mailproof-{}@{}", random_hex::<6>(), Address::SIMULATOR_DOMAIN);
        Ok(Self { email: Address::parse(&email).map_err(|e| Error::internal("naming a mailbox", e))?, token: None })
    }

    /// Nobody can read the simulator's mail, so this stores a second link like the one in it.
    pub async fn issue_link(&mut self, engine: &Engine) -> Result<&Token> {
        let holder = read_address(engine, &self.email).await?.into_inner().holder;
        let holder = holder.ok_or_else(|| Error::Internal("the sign-up is not in this table".to_owned()))?;
        let caller = Caller::default();
        let mut draft = Draft::new(engine, &caller);
        let purpose = LinkPurpose::verify(&holder, Token::generate().hash());
        let token = self.token.insert(draft.issue_link(&Envelope::for_holder(&holder, &self.email), purpose, HOUR));
        draft.commit().await.map(|()| &*token)
    }

    /// Erases the account, and also the address's budget and suppression, which an erasure keeps.
    pub async fn remove(&self, engine: &Engine) -> Result<()> {
        if let Some(id) = read_address(engine, &self.email).await?.account() {
            delete_account(engine, &Caller::default(), id).await?;
        }
        let link = self.token.as_ref().map(|token| Link::key(&token.hash()));
        engine.table.delete_all(&link.into_iter().chain([AddressRecord::key(&self.email)]).collect::<Vec<_>>()).await
    }
}
