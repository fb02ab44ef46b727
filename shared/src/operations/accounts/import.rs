//! Brings in one customer from another system. It sends no mail and no webhook: the app is where the data came from.

use super::customers::NewCustomer;
use crate::records::{Action, App, Source};
use crate::table::until_settled;
use crate::transaction::Caller;
use crate::transaction::claims::{read_address, read_holder};
use crate::transaction::draft::Draft;
use crate::{Engine, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Created,
    Updated,
    Unchanged,
    /// Left alone. A stranger may have registered the address, and verifying it would let their password in.
    SelfRegistered,
}

/// For an account that an admin or an import made, a name or id that is given replaces the stored one.
/// An import verifies only an account that has never been verified, so repeating it undoes no admin's decision.
pub async fn import_customer(
    engine: &Engine,
    caller: &Caller,
    customer: &NewCustomer,
    dry_run: bool,
) -> Result<Outcome> {
    until_settled(|| async {
        let mut record = read_address(engine, &customer.email).await?;
        let mut draft = Draft::new(engine, caller);
        let (account, outcome) = match read_holder(engine, &customer.email, &record).await? {
            None => (customer.account(Source::Import, App::DEFAULT_ID, &draft), Outcome::Created),
            Some(account) if account.source == Source::SelfRegistered => return Ok(Outcome::SelfRegistered),
            Some(mut account) => {
                let name = customer.name.clone().or(account.name.clone());
                // An export gives an account's own id where it has no other.
                let given_id = customer.external_id.clone().filter(|id| id.as_str() != account.id.to_string());
                let external_id = given_id.or(account.external_id.clone());
                let verify = customer.verified && !account.ever_verified;
                if name == account.name && external_id == account.external_id && !verify {
                    return Ok(Outcome::Unchanged);
                }
                (account.name, account.external_id) = (name, external_id);
                if verify {
                    account.mark_verified(draft.now);
                }
                (account, Outcome::Updated)
            }
        };
        if !dry_run {
            draft.save(&account, &mut record);
            draft.audit(account.id, Action::Import);
            draft.commit().await?;
        }
        Ok(outcome)
    })
    .await
}
