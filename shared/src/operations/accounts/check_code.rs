//! Completes a sign-up with its code: the account, its organization and its membership commit together.

use super::sign_up::{read_sign_up, sign_up_id};
use crate::keys::Rejected;
use crate::records::{
    Account, Action, AddressRecord, IssuedCode, Joining, Link, Membership, Organization, Role, SignUp, Source,
};
use crate::table::Stored;
use crate::transaction::{
    Caller, Check, Draft, Limited, Miss, Notice, Subject, check, offer_sign_in, read_address, read_invitation,
};
use crate::values::{AccountId, Code};
use crate::{Engine, Result};

pub enum Outcome {
    Created {
        account: AccountId,
        auth_token: String,
    },
    WrongCode,
    ExpiredCode,
    BadToken(Rejected),
    /// Another sign-up for the address got there first.
    AddressTaken,
    OrganizationGone,
    BadInvitation,
}

/// The sign-up that a JWT is for. Checked before the body is read, so that a stranger learns nothing from field errors.
pub async fn authorize(engine: &Engine, token: &str) -> Result<Result<Authorized, Rejected>> {
    Ok(sign_up_id(engine, token).await?.map(|(id, _)| Authorized(id)))
}

pub struct Authorized(AccountId);

pub async fn check_code(engine: &Engine, caller: &Caller, authorized: Authorized, code: &Code) -> Result<Outcome> {
    check(engine, caller, &authorized, code).await
}

/// An invitation that is still good, and its organization.
type Invited = (Option<Stored<Link>>, Option<Stored<Organization>>);

impl Check for Authorized {
    type Record = Stored<SignUp>;
    type More = (Stored<AddressRecord>, Invited);
    type Outcome = Outcome;

    fn partition(&self) -> String {
        Account::partition(self.0)
    }

    async fn read(&self, engine: &Engine) -> Result<Result<Self::Record, Outcome>> {
        Ok(read_sign_up(engine, self.0).await?.map_err(Outcome::BadToken))
    }

    fn codes<'a>(&self, sign_up: &'a Self::Record) -> (Limited<'a>, &'a [IssuedCode]) {
        (Limited::WrongCodesAt(&sign_up.email), &sign_up.codes)
    }

    fn verifies_for(&self, sign_up: &Self::Record) -> Option<String> {
        Some(sign_up.app.clone())
    }

    async fn read_more(&self, engine: &Engine, sign_up: &Self::Record) -> Result<Self::More> {
        let (record, invited) = tokio::join!(read_address(engine, &sign_up.email), read_invited(engine, sign_up));
        Ok((record?, invited?))
    }

    async fn missed(&self, draft: Draft<'_>, sign_up: Self::Record, miss: Miss, _: u32) -> Result<Outcome> {
        draft.record_miss(self.partition(), Subject::new(&sign_up.app, Some(self.0), &sign_up.email), miss).await?;
        Ok(if miss == Miss::Expired { Outcome::ExpiredCode } else { Outcome::WrongCode })
    }

    async fn complete(
        &self,
        draft: &mut Draft<'_>,
        sign_up: Self::Record,
        (mut record, invited): Self::More,
    ) -> Result<Result<Outcome, Outcome>> {
        let id = self.0;
        // The same code, sent twice at once.
        if record.account() == Some(id) {
            return Ok(Err(Outcome::BadToken(Rejected::Invalid)));
        }
        // If this deletes an unverified account, the next cleanup removes the rest of its data.
        if draft.evict_unverified(&sign_up.email, &mut record).await?.is_none() {
            return Ok(Err(Outcome::AddressTaken));
        }
        record.sign_ups.retain(|listed| listed.id != id);
        let mut account =
            Stored::new(Account::new(id, Source::SelfRegistered, &sign_up.app, sign_up.language, draft.now));
        account.email = Some(sign_up.email.clone());
        account.name = sign_up.name.clone();
        account.password = Some(sign_up.password.clone());
        account.mark_verified(draft.now);
        account.membership = match (&sign_up.joining, invited) {
            (None, _) => None,
            (Some(Joining::NewOrganization { name }), _) => {
                let id = AccountId::generate().to_string();
                let (name, app, language) = (name.clone(), sign_up.app.clone(), sign_up.language);
                draft.change.create(Organization { id: id.clone(), name, app, language, created_at: draft.now });
                Some(Membership { organization: id, role: Role::Owner })
            }
            (Some(Joining::Invited { .. }), (_, None)) => return Ok(Err(Outcome::OrganizationGone)),
            (Some(Joining::Invited { .. }), (None, _)) => return Ok(Err(Outcome::BadInvitation)),
            (Some(Joining::Invited { .. }), (Some(invitation), Some(organization))) => {
                draft.change.delete(&invitation);
                draft.change.require(&organization);
                Some(Membership { organization: organization.id.clone(), role: Role::Member })
            }
        };
        draft.change.delete(&sign_up);
        draft.save(&account, &mut record);
        let auth_token = offer_sign_in(draft, &account).await?;
        draft.audit(id, Action::Verify);
        draft.notify((&*account).into(), Notice::Registered { verified: true }).await?;
        draft.notify((&*account).into(), Notice::Verified { method: "code" }).await?;
        Ok(Ok(Outcome::Created { account: id, auth_token }))
    }
}

async fn read_invited(engine: &Engine, sign_up: &SignUp) -> Result<Invited> {
    let Some(Joining::Invited { invitation, organization }) = &sign_up.joining else { return Ok((None, None)) };
    tokio::try_join!(read_invitation(engine, invitation), engine.table.get(Organization::key(organization)))
}
