//! How a mail enters the outbox.

use std::time::Duration;

use super::draft::Draft;
use crate::clock::{DAY, Timestamp};
use crate::records::{
    Account, Backlog, Delivery, Holder, Job, JobStatus, MailClass, MailJob, MailMark, MailPayload, Purpose,
};
use crate::table::{Order, Stored};
use crate::values::{AccountId, Address, Language, Letter, Token};
use crate::{Engine, Result};

#[doc(hidden)]
impl Stored<MailJob> {
    /// When the recipient's server took the mail, unless it has returned it since.
    pub fn delivered_at(&self) -> Option<Timestamp> {
        self.added.delivered_at.filter(|_| self.delivery.status != JobStatus::Bounced)
    }
}

/// Of an account or a verification.
pub(crate) async fn newest_mail(engine: &Engine, partition: &str) -> Result<Option<Stored<MailJob>>> {
    let mails = engine.table.page::<MailJob>(partition, MailJob::PREFIX, Order::NewestFirst, 1, None).await?;
    Ok(mails.records.into_iter().next())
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
        self.mail_for(None, envelope, letter, link, lifetime).await
    }

    /// The same for a mail whose class follows from a verification's purpose.
    pub async fn mail_for(
        &mut self,
        purpose: Option<Purpose>,
        envelope: &Envelope<'_>,
        letter: Letter,
        link: Option<&Token>,
        lifetime: Duration,
    ) -> Result<()> {
        let (kind, class) = (letter.kind().to_owned(), purpose.map(|purpose| purpose.rules().class));
        let is_recovery_letter = MailClass::is_recovery_letter(&kind);
        let marks = [
            (MailMark::First, !is_recovery_letter && std::mem::take(&mut self.starts)),
            (MailMark::NoReserve, class != purpose.map(Purpose::cap_class)),
            (MailMark::Recovery, is_recovery_letter || class == Some(MailClass::Recovery)),
            (MailMark::Bulk, class == Some(MailClass::Bulk)),
            (MailMark::Sampled, Backlog::takes_sample(self.engine.settings.limits.send_rate)),
        ];
        let marks = marks.into_iter().filter_map(|(mark, applies)| applies.then_some(mark));
        let key = MailJob::new_key(&envelope.partition, marks, self.now);
        let payload = MailPayload { to: envelope.to.clone(), language: envelope.language.unwrap_or_default(), letter };
        let sealed = Some(self.engine.keys.seal(&key, &payload).await?);
        let mut job = Stored::new(MailJob {
            key: key.clone(),
            letter: kind,
            app: envelope.app.to_owned(),
            link: link.map(Token::hash),
            booked_day: None,
            // The last twentieth of a secret's life is too little to use it in.
            delivery: Delivery::new(self.now, lifetime - lifetime / 20),
            sealed,
        });
        job.added.source = self.source.clone();
        self.change.put(&job);
        self.mails.push((envelope.to.clone(), key));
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
