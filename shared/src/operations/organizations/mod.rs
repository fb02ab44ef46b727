//! Organizations: who may manage one, and its deletion.

mod invitations;
pub mod join;

pub use self::invitations::{MAX_INVITEES, invite, refused_invitees};
use crate::records::{Account, Action, Organization, Receipt, Role};
pub use crate::released::organizations::*;
use crate::table::{Stored, until_settled};
use crate::transaction::{Caller, Draft, find_receipt};
use crate::values::AccountId;
use crate::{Engine, Result};

/// Who asks to manage an organization.
pub enum Manager {
    Admin,
    Account(Box<Account>),
}

impl Manager {
    fn account(&self) -> Option<&Account> {
        if let Self::Account(account) = self { Some(account) } else { None }
    }
}

pub enum Outcome {
    Done,
    NotFound,
    NotOwner,
}

/// The organization that the account belongs to, unless it has been deleted.
pub async fn organization_of(engine: &Engine, account: &Account) -> Result<Option<(Organization, Role)>> {
    let Some(membership) = &account.membership else { return Ok(None) };
    Ok(read(engine, &membership.organization).await?.map(|organization| (organization.into_inner(), membership.role)))
}

pub async fn delete_organization(engine: &Engine, caller: &Caller, manager: &Manager, id: &str) -> Result<Outcome> {
    let receipt_key = format!("organization|{id}|{:?}", manager.account().map(|account| account.id));
    until_settled(|| async {
        let organization = match read_managed(engine, manager, id).await? {
            Ok(organization) => organization,
            Err(Outcome::NotFound) if find_receipt(engine, &receipt_key).await?.is_some() => return Ok(Outcome::Done),
            Err(refused) => return Ok(refused),
        };
        let mut draft = Draft::new(engine, caller);
        draft.change.delete(&organization);
        draft.change.create(Receipt::new(&receipt_key, draft.now));
        audit(&mut draft, manager, Action::DeleteOrganization);
        draft.commit().await.map(|()| Outcome::Done)
    })
    .await
}

/// An admin has no account to keep the event in.
fn audit(draft: &mut Draft, manager: &Manager, action: Action) {
    match manager {
        Manager::Account(account) => draft.audit(account.id, action),
        Manager::Admin => tracing::info!(?action, admin = draft.caller.admin, "an admin manages an organization"),
    }
}

async fn read(engine: &Engine, id: &str) -> Result<Option<Stored<Organization>>> {
    // An organization's id has the same form as an account's.
    if AccountId::parse(id).is_some() { engine.table.get(Organization::key(id)).await } else { Ok(None) }
}

async fn read_managed(engine: &Engine, manager: &Manager, id: &str) -> Result<Result<Stored<Organization>, Outcome>> {
    let Some(organization) = read(engine, id).await? else { return Ok(Err(Outcome::NotFound)) };
    let may = match manager {
        Manager::Admin => true,
        Manager::Account(account) => {
            account.is_verified()
                && account.membership.as_ref().is_some_and(|m| m.organization == id && m.role == Role::Owner)
        }
    };
    Ok(if may { Ok(organization) } else { Err(Outcome::NotOwner) })
}
