//! Which account somebody gets who has just proved the mailbox, by a reset link or a code.

use crate::Result;
use crate::clock::Timestamp;
use crate::records::{Account, AddressRecord, Source};
use crate::table::Stored;
use crate::transaction::{Draft, Notice};
use crate::values::{AccountId, Address, Language};

/// An account that was signed in to without being verified may hold a stranger's data, not the mailbox owner's.
pub fn may_belong_to_stranger(holder: &Account) -> bool {
    holder.ever_signed_in && !holder.is_verified() && !holder.placed_by_support
}

pub struct Proof<'a> {
    pub email: &'a Address,
    /// For an account that is made now.
    pub app: &'a str,
    pub language: Option<Language>,
    /// As the webhook names it.
    pub method: &'a str,
    pub mailed_at: Timestamp,
    /// The person says that an account which was used without verifying is their own.
    pub keeps_account: bool,
}

impl Proof<'_> {
    /// The holder or a new account, verified. The caller writes it and `record`, and ends what a stranger could use.
    pub async fn account(
        &self,
        draft: &mut Draft<'_>,
        holder: Option<Stored<Account>>,
        record: &mut AddressRecord,
    ) -> Result<Stored<Account>> {
        let mut account = match holder {
            Some(holder) if self.keeps_account || !may_belong_to_stranger(&holder) => holder,
            stranger => {
                let app = stranger.as_ref().map_or(self.app, |stranger| &stranger.app);
                let mut fresh =
                    Account::new(AccountId::generate(), Source::SelfRegistered, app, self.language, draft.now);
                fresh.email = Some(self.email.clone());
                if let Some(stranger) = stranger {
                    // It has been signed in to, so it is kept and there is no erasure to finish.
                    let _kept = draft.release(stranger, record).await?;
                }
                draft.notify((&fresh).into(), Notice::Registered { verified: true }).await?;
                Stored::new(fresh)
            }
        };
        if !account.is_verified() {
            account.mark_verified(draft.now);
            draft.verifies = Some((account.app.clone(), self.mailed_at));
            draft.notify((&*account).into(), Notice::Verified { method: self.method }).await?;
        }
        Ok(account)
    }
}
