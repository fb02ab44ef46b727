//! Gives back what a verification or a sign-in has spent once it has succeeded, so that only failures meet the limits.

use futures_util::future::join_all;

use crate::Engine;
use crate::records::{AddressRecord, MailBudget, Spent};
use crate::table::{Change, until_settled};
use crate::values::Address;

pub struct Refund {
    pub to: Address,
    pub budget: MailBudget,
    pub spent: Vec<Spent>,
}

impl Refund {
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
        if let (Err(error), _) = tokio::join!(address, counters) {
            tracing::warn!(%error, "an address was not given back its mails");
        }
    }
}
