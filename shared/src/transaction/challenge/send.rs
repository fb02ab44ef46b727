//! Adds a code to a record's codes, and mails it.

use std::time::Duration;

use super::mac_input;
use crate::clock::{HOUR, MINUTE, Timestamp};
use crate::error::{Limit, Refusal};
use crate::records::{Budget, Holder, IssuedCode, Key};
use crate::transaction::Caller;
use crate::transaction::draft::Draft;
use crate::transaction::limits::Limited;
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::values::{Address, Code, Letter, Name};
use crate::{Engine, Result};

/// How a code reaches the person.
pub enum Posting {
    /// In this letter, which is worth sending for so long. The code lasts as long as it says; a letter may have none.
    Letter(Letter, Duration, Option<(Code, Duration)>),
    /// They know the app's demo code already, and no mail goes out.
    Demo(Code),
    /// Accounts are hidden and the address has one. Its owner is told so, and no guess matches.
    Decoy(Holder, Duration),
}

impl Posting {
    /// How long a code can work if it is sent now, to a record or a token that ends `at`. None if that is too short to use.
    pub fn lifetime(engine: &Engine, at: Timestamp) -> Option<Duration> {
        Some(engine.settings.code_lifetime.min(at.since(engine.clock.now()))).filter(|lifetime| *lifetime >= MINUTE / 2)
    }

    /// A new code, in a mail of its own.
    pub fn new_code(lifetime: Duration, name: Option<&Name>) -> Self {
        let (code, name) = (Code::generate(), name.cloned().map(Into::into));
        let letter = Letter::VerifyCode { name, code: code.expose().to_owned(), lifetime_seconds: lifetime.as_secs() };
        Self::Letter(letter, lifetime, Some((code, lifetime)))
    }
}

impl Mailbox {
    /// For a mail with the code of the sign-up or registration in `partition`, if that exists yet. It is refused while
    /// the guesses are used up.
    pub async fn read_for_code(engine: &Engine, address: &Address, partition: Option<&str>) -> Result<Self> {
        Self::read_for_guesses(
            engine,
            address,
            [partition.map(Limited::WrongCodes), Some(Limited::WrongCodesAt(address))],
        )
        .await
    }

    /// The same, given the record's own limit on guesses and the address's.
    pub async fn read_for_guesses(
        engine: &Engine,
        address: &Address,
        guesses: [Option<Limited<'_>>; 2],
    ) -> Result<Self> {
        let guesses = guesses.map(|limited| limited?.event(engine, &Caller::default()));
        let keys: Vec<_> = guesses.iter().flatten().map(|guess| guess.hit.key().clone()).collect();
        let (mut mailbox, batch) = Self::read_with(engine, address, &keys).await?;
        mailbox.barred = match guesses.map(|guess| guess?.hit.wait_in(&batch, engine.clock.now())) {
            [Some(_), wait] => Some(Refusal::StartAgain { after: wait.unwrap_or_default() }),
            [None, wait] => wait.map(|retry_after| Refusal::Limit { limit: Limit::WrongCodes, retry_after }),
        };
        Ok(mailbox)
    }
}

impl Draft<'_> {
    /// The caller writes the record that holds `codes`, in the envelope's partition.
    pub async fn send_code(
        &mut self,
        codes: &mut Vec<IssuedCode>,
        envelope: &Envelope<'_>,
        mailbox: &mut Mailbox,
        posting: Posting,
    ) -> Result<()> {
        let usual = self.engine.settings.code_lifetime;
        if !matches!(posting, Posting::Demo(_)) {
            let lifetime = if let Posting::Letter(_, lifetime, _) | Posting::Decoy(_, lifetime) = posting {
                lifetime
            } else {
                usual
            };
            mailbox.spend(self, Budget::Verification, lifetime)?;
            if Key::new(&envelope.partition, "").account().is_none() {
                mailbox.record.add_trace(envelope.partition.clone(), self.now);
            }
            self.change.put(&mailbox.record);
        }
        let (code, lifetime) = match posting {
            Posting::Letter(letter, lifetime, code) => {
                self.mail(envelope, letter, None, lifetime).await?;
                let Some((code, lifetime)) = code else { return Ok(()) };
                (Some(code), lifetime)
            }
            Posting::Demo(code) => (Some(code), usual),
            Posting::Decoy(owner, lifetime) => {
                self.mail_account_exists(&owner, envelope.to).await?;
                (None, lifetime)
            }
        };
        self.add_code(codes, &envelope.partition, code.as_ref(), lifetime).await
    }

    /// For the record in `partition`. With no code it adds a decoy, which no guess matches.
    pub async fn add_code(
        &self,
        codes: &mut Vec<IssuedCode>,
        partition: &str,
        code: Option<&Code>,
        lifetime: Duration,
    ) -> Result<()> {
        let code = code.map_or("longer than any guess can be", Code::expose);
        let key = self.engine.keys.current().await;
        codes.retain(|issued| issued.expires_at + HOUR > self.now);
        codes.push(IssuedCode {
            key: key.id.clone(),
            mac: key.mac("code", &mac_input(partition, code))?,
            issued_at: self.now,
            expires_at: self.now + lifetime,
        });
        Ok(())
    }
}
