//! An account that exists accepts an invitation.

use crate::records::{Action, LinkPurpose, Membership, Organization, Receipt, Role};
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, find_receipt, read_account, read_invitation};
use crate::values::{AccountId, Token};
use crate::{Engine, Result};

pub enum Outcome {
    /// Now, or by the request that this one repeats.
    Joined,
    BadInvitation,
    OrganizationGone,
    /// It has this role in another organization, and an account has only one.
    Belongs(Role),
}

/// With `leaves`, a member of another organization leaves that one. An owner never does.
pub async fn join(engine: &Engine, caller: &Caller, id: AccountId, key: &str, leaves: bool) -> Result<Outcome> {
    let Some(key) = Token::parse(key).map(|key| key.hash()) else { return Ok(Outcome::BadInvitation) };
    let receipt_key = format!("join|{id}|{}", key.as_str());
    let read = |id: &str| engine.table.get::<Organization>(Organization::key(id));
    until_settled(|| async {
        let (account, link) = tokio::try_join!(read_account(engine, id), read_invitation(engine, &key))?;
        let Some((mut account, link)) =
            account.zip(link).filter(|(account, link)| account.email.as_ref() == Some(&link.email))
        else {
            return Ok(find_receipt(engine, &receipt_key).await?.map_or(Outcome::BadInvitation, |_| Outcome::Joined));
        };
        let LinkPurpose::Invitation { organization } = &link.purpose else { return Ok(Outcome::BadInvitation) };
        let Some(organization) = read(organization).await? else { return Ok(Outcome::OrganizationGone) };
        match &account.membership {
            Some(own) if own.organization == organization.id => {}
            Some(own) if (own.role == Role::Owner || !leaves) && read(&own.organization).await?.is_some() => {
                return Ok(Outcome::Belongs(own.role));
            }
            _ => account.membership = Some(Membership { organization: organization.id.clone(), role: Role::Member }),
        }
        let mut draft = Draft::new(engine, caller);
        draft.change.put(&account);
        draft.change.delete(&link);
        draft.change.require(&organization);
        draft.change.create(Receipt::new(&receipt_key, draft.now));
        draft.audit(id, Action::JoinOrganization);
        draft.commit().await.map(|()| Outcome::Joined)
    })
    .await
}
