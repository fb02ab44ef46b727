//! Adds a code to a record's codes, and mails it.

use super::mac_input;
use crate::Result;
use crate::clock::HOUR;
use crate::records::{Budget, Holder, IssuedCode};
use crate::transaction::draft::Draft;
use crate::transaction::mail::{Envelope, Mailbox};
use crate::values::{Code, Letter, Name};

/// How a code reaches the person.
pub enum Posting<'a> {
    /// A new one, in a mail that greets them by this name.
    Mail(Option<&'a Name>),
    /// They know the app's demo code already, and no mail goes out.
    Demo(Code),
    /// Accounts are hidden and the address has one. Its owner is told so, and no guess matches.
    Decoy(Holder),
}

impl Draft<'_> {
    /// The caller writes the record that holds `codes`, in the envelope's partition.
    pub async fn send_code(
        &mut self,
        codes: &mut Vec<IssuedCode>,
        envelope: &Envelope<'_>,
        mut mailbox: Mailbox,
        posting: Posting<'_>,
    ) -> Result<()> {
        let lifetime = self.engine.settings.code_lifetime;
        if !matches!(posting, Posting::Demo(_)) {
            mailbox.spend(self, Budget::Verification, lifetime)?;
            self.change.put(&mailbox.record);
        }
        let code = match posting {
            Posting::Mail(name) => {
                let (name, code) = (name.cloned().map(Into::into), Code::generate().expose().to_owned());
                let letter = Letter::VerifyCode { name, code: code.clone(), lifetime_seconds: lifetime.as_secs() };
                self.mail(envelope, letter, None, lifetime).await?;
                code
            }
            Posting::Demo(code) => code.expose().to_owned(),
            Posting::Decoy(owner) => {
                self.mail_account_exists(&owner, envelope.to).await.map(|()| "decoy".to_owned())?
            }
        };
        let key = self.engine.keys.current().await;
        codes.retain(|issued| issued.expires_at + HOUR > self.now);
        codes.push(IssuedCode {
            key: key.id.clone(),
            mac: key.mac("code", &mac_input(&envelope.partition, &code))?,
            issued_at: self.now,
            expires_at: self.now + lifetime,
        });
        Ok(())
    }
}
