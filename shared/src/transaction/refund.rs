//! Gives back what a verification or a sign-in has spent once it has succeeded, so that only failures meet the limits.

use futures_util::future::join_all;

use crate::Engine;
use crate::records::{AddressRecord, Budget, Inbox, MailBudget, Record, Spent};
use crate::table::{Change, until_settled};
use crate::values::Address;

pub struct Refund {
    pub to: Address,
    pub budget: MailBudget,
    pub spent: Vec<Spent>,
}

impl Refund {
    /// The budget that the mails shared with other spellings of the address. Somebody who signs in is exempt from it.
    fn inbox(&self) -> Option<Inbox> {
        match &self.budget {
            _ if !self.to.is_respelling() => None,
            MailBudget::Own(name, purpose) if !purpose.is_for_known_person() => Some(Inbox::of(&self.to, Some(name))),
            MailBudget::Shared(Budget::Verification) => Some(Inbox::of(&self.to, None)),
            _ => None,
        }
    }

    /// A refund that fails leaves a limit a little fuller, which is no reason to fail the request.
    pub(super) async fn give(&self, engine: &Engine) {
        let counters = self.spent.iter().filter_map(|Spent(_, counter)| counter.as_ref());
        let counters = join_all(counters.map(|(key, id)| engine.table.refund_listed(key, id)));
        let address = until_settled(|| async {
            let record = engine.table.get::<AddressRecord>(AddressRecord::key(&self.to)).await?;
            let Some(mut record) = record else { return Ok(()) };
            match self.spent.iter().filter(|Spent(at, _)| record.refund(&self.budget, *at)).count() {
                0 => Ok(()),
                _ => engine.table.commit(Change::new().with(&record)).await,
            }
        });
        let inbox = until_settled(|| async {
            let Some(key) = self.inbox().map(|inbox| inbox.item_key()) else { return Ok(()) };
            let Some(mut inbox) = engine.table.get::<Inbox>(key).await? else { return Ok(()) };
            match self.spent.iter().filter(|Spent(at, _)| inbox.refund(*at)).count() {
                0 => Ok(()),
                _ => engine.table.commit(Change::new().with(&inbox)).await,
            }
        });
        let (address, inbox, _) = tokio::join!(address, inbox, counters);
        if let Err(error) = address.and(inbox) {
            tracing::warn!(%error, "an address was not given back its mails");
        }
    }
}
