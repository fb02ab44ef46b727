//! A verification's three secrets besides its codes. Each token begins with the verification's id, which finds the record.

use subtle::ConstantTimeEq;

use crate::records::{Mailing, Verification};
use crate::table::Change;
use crate::transaction::{Caller, Progress, find_verification, read_verification};
use crate::values::{LinkBase, Token, TokenHash, VerificationId};
use crate::{Engine, Result};

const PAGE_LABEL: &str = "verification page";

/// The hosted page's URL. Every reply has it, so its secret is derived and not stored.
pub async fn page_url(engine: &Engine, caller: &Caller, id: &VerificationId) -> Result<String> {
    let key = engine.keys.current().await;
    let token = format!("{}{}{}", id.digits(), key.id, key.mac(PAGE_LABEL, id.digits())?);
    Ok(caller.service()?.link("v1/check-email", &[("token", &token)]))
}

/// The verification whose hosted page `token` opens. It reads nothing, so a stranger's guess is never counted.
pub(crate) async fn open_page(engine: &Engine, token: &str) -> Result<Option<VerificationId>> {
    let parts = VerificationId::split_off(token.trim()).and_then(|(id, rest)| Some((id, rest.split_at_checked(12)?)));
    let Some((id, (key_id, mac))) = parts.filter(|(_, (_, mac))| mac.len() == 43) else { return Ok(None) };
    let Some(key) = engine.keys.find(key_id).await? else { return Ok(None) };
    Ok(bool::from(key.mac(PAGE_LABEL, id.digits())?.as_bytes().ct_eq(mac.as_bytes())).then_some(id))
}

/// A link in a verification's mail.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mailed {
    Verify,
    NotMe,
}

impl Mailed {
    /// A new link, and the hash to keep.
    pub(super) fn issue(self, service: &LinkBase, verification: &Verification) -> (String, TokenHash) {
        let (page, secret) = (if self == Self::Verify { "v1/verify-email" } else { "v1/not-me" }, Token::generate());
        let token = format!("{}{}", verification.id.digits(), secret.expose());
        (service.link(page, &[("token", &token)]), secret.hash())
    }

    /// The verification that `token` was mailed for as this kind of link. It changes nothing.
    pub async fn find(self, engine: &Engine, token: &str) -> Result<Option<Progress>> {
        let parts =
            VerificationId::split_off(token.trim()).and_then(|(id, rest)| Some((id, Token::parse(rest)?.hash())));
        let Some((id, hash)) = parts else { return Ok(None) };
        let holds = |mail: &Mailing| match self {
            Self::Verify => mail.link.as_ref() == Some(&hash),
            Self::NotMe => mail.not_me == hash,
        };
        Ok(find_verification(engine, &id).await?.filter(|progress| progress.verification.mails.iter().any(holds)))
    }
}

/// For `mailproof doctor`: nobody can read the mailbox simulator's mail, so this adds a link like the one in it.
/// None for any other address.
pub async fn simulated_link(engine: &Engine, service: &LinkBase, id: &VerificationId) -> Result<Option<String>> {
    let simulated = read_verification(engine, id).await?.filter(|verification| verification.email.is_simulated());
    let Some(mut verification) = simulated else { return Ok(None) };
    let (link, hash) = Mailed::Verify.issue(service, &verification);
    verification.mails.iter_mut().for_each(|mail| mail.link = Some(hash.clone()));
    engine.table.commit(Change::new().with(&verification)).await.map(|()| Some(link))
}
