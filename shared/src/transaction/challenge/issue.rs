//! Adds a code to a record's codes, and mails it. The caller writes the record.

use std::time::Duration;

use super::mac_input;
use crate::clock::{HOUR, MINUTE, Timestamp};
use crate::records::IssuedCode;
use crate::transaction::draft::Draft;
use crate::transaction::mail::Envelope;
use crate::values::{Code, Letter, Name};
use crate::{Engine, Result};

/// How long a new code can work, for a record or a token that expires `at`. None if that is too short to use.
pub fn code_lifetime_until(engine: &Engine, at: Timestamp) -> Option<Duration> {
    Some(engine.settings.code_lifetime.min(at.since(engine.clock.now()))).filter(|lifetime| *lifetime >= MINUTE / 2)
}

impl Draft<'_> {
    /// Mails a new code for the record in the envelope's partition.
    pub async fn mail_code(
        &mut self,
        codes: &mut Vec<IssuedCode>,
        envelope: &Envelope<'_>,
        name: Option<&Name>,
        lifetime: Duration,
    ) -> Result<()> {
        let (code, name) = (Code::generate(), name.cloned().map(Into::into));
        let letter = Letter::VerifyCode { name, code: code.expose().to_owned(), lifetime_seconds: lifetime.as_secs() };
        self.mail(envelope, letter, None, lifetime).await?;
        self.add_code(codes, &envelope.partition, Some(&code), lifetime).await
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
