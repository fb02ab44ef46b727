//! Whether a mail may be sent, and how it enters the outbox.

use std::time::Duration;

use super::draft::Draft;
use super::limits::mails_per_address;
use crate::clock::DAY;
use crate::error::{Limit, Refusal};
use crate::records::{Account, AddressRecord, Budget, Delivery, Holder, Job, Key, MailJob, MailPayload, Quota};
use crate::table::{Batch, Order, Stored};
use crate::values::{AccountId, Address, Language, Letter, Token, sortable_id};
use crate::{Engine, Error, Result};

/// An address that is about to be mailed.
pub(crate) struct Mailbox {
    pub record: Stored<AddressRecord>,
    quota: Quota,
    /// Why no code that it was sent now could work.
    pub(super) barred: Option<Refusal>,
}

impl Mailbox {
    pub async fn read(engine: &Engine, address: &Address) -> Result<Self> {
        Ok(Self::read_with(engine, address, &[]).await?.0)
    }

    /// Reads `others` in the same call.
    pub async fn read_with(engine: &Engine, address: &Address, others: &[Key]) -> Result<(Self, Batch)> {
        let key = AddressRecord::key(address);
        let mut batch = engine.table.get_batch(&[&[key.clone(), Quota::key()], others].concat()).await?;
        let record = batch.take(&key)?.unwrap_or_else(|| Stored::new(AddressRecord::new(address)));
        let quota = batch.take(&Quota::key())?.map(Stored::into_inner).unwrap_or_default();
        Ok((Self { record, quota, barred: None }, batch))
    }

    /// Counts a mail whose secret lives for `lifetime`, or refuses it. The count is in `self.record`,
    /// which the caller commits with the mail.
    pub fn spend(&mut self, draft: &Draft, budget: Budget, lifetime: Duration) -> Result<()> {
        // A reset is always acknowledged, and a suppression would show that the address has been mailed before.
        if self.record.suppression.is_some()
            && budget == Budget::Verification
            && !draft.caller.is_kept_in_the_dark(draft.engine)
        {
            return Err(Error::Refused(Refusal::Suppressed));
        }
        if let Some(refusal) = self.refusal(draft.engine, budget, lifetime) {
            return Err(Error::Refused(refusal));
        }
        self.record.spend(budget, draft.now);
        Ok(())
    }

    /// `verdict` is another limit's, on the same request. Its wait is made long enough for the mail to go too.
    pub fn heed<T>(&self, verdict: Result<T>, engine: &Engine, budget: Budget, lifetime: Duration) -> Result<T> {
        let Err(Error::Refused(Refusal::Limit { limit, retry_after })) = verdict else { return verdict };
        Err(match self.refusal(engine, budget, lifetime) {
            Some(Refusal::Limit { retry_after: own, .. }) => Error::limit(limit, retry_after.max(own)),
            Some(refusal) => Error::Refused(refusal),
            None => Error::limit(limit, retry_after),
        })
    }

    /// The one with the longest wait.
    pub fn refusal(&self, engine: &Engine, budget: Budget, lifetime: Duration) -> Option<Refusal> {
        let (limits, now) = (&engine.settings.limits, engine.clock.now());
        let for_guesses = match self.barred {
            Some(Refusal::Limit { retry_after, .. }) => retry_after,
            Some(refusal) => return Some(refusal),
            None => Duration::ZERO,
        };
        let waits = [
            (Limit::WrongCodes, for_guesses),
            // A mail that the cap holds back must still leave its reader half of the secret's life.
            (Limit::DailyCap, self.quota.first_open_day(limits.daily_cap, now).since(now + lifetime / 2)),
            (Limit::MailsPerAddress, self.record.room_at(budget, mails_per_address(limits)).since(now)),
        ];
        let longest = waits.into_iter().filter(|(_, wait)| !wait.is_zero()).max_by_key(|(_, wait)| *wait);
        longest.map(|(limit, retry_after)| Refusal::Limit { limit, retry_after })
    }
}

/// How far the newest mail of an account or a verification has got.
pub(crate) async fn newest_mail(engine: &Engine, partition: &str) -> Result<Option<Delivery>> {
    let mails = engine.table.page::<MailJob>(partition, MailJob::PREFIX, Order::NewestFirst, 1, None).await?;
    Ok(mails.records.first().map(|job| job.delivery.clone()))
}

/// Whom a mail goes to, and in whose name.
#[derive(Clone)]
pub(crate) struct Envelope<'a> {
    pub to: &'a Address,
    /// Where the job is kept.
    pub partition: String,
    pub app: &'a str,
    pub language: Option<Language>,
}

impl<'a> Envelope<'a> {
    pub fn for_account(id: AccountId, to: &'a Address, app: &'a str, language: Option<Language>) -> Self {
        Self { to, partition: Account::partition(id), app, language }
    }

    pub fn for_holder(holder: &'a Holder, to: &'a Address) -> Self {
        Self::for_account(holder.account, to, &holder.app, holder.language)
    }
}

impl Draft<'_> {
    /// Queues a mail that is worth sending for `lifetime`.
    pub async fn mail(
        &mut self,
        envelope: &Envelope<'_>,
        letter: Letter,
        link: Option<&Token>,
        lifetime: Duration,
    ) -> Result<()> {
        let key = Key::new(&envelope.partition, format!("{}{}", MailJob::PREFIX, sortable_id(self.now)));
        let kind = letter.kind().to_owned();
        let payload = MailPayload { to: envelope.to.clone(), language: envelope.language.unwrap_or_default(), letter };
        let sealed = Some(self.engine.keys.seal(&key, &payload).await?);
        self.change.create(MailJob {
            key,
            letter: kind,
            app: envelope.app.to_owned(),
            link: link.map(Token::hash),
            booked_day: None,
            // The last twentieth of a secret's life is too little to use it in.
            delivery: Delivery::new(self.now, lifetime - lifetime / 20),
            sealed,
        });
        Ok(())
    }

    /// Tells the owner what the reply may not: that this address already has an account.
    pub async fn mail_account_exists(&mut self, holder: &Holder, to: &Address) -> Result<()> {
        let app = self.caller.mail_app(&holder.app);
        let link = self.caller.service()?.link("forgot-password", &[("email", to.as_str()), ("app", app)]);
        self.mail(
            &Envelope { app, ..Envelope::for_holder(holder, to) },
            Letter::AccountExists { forgot_password_link: link },
            None,
            DAY,
        )
        .await
    }
}
