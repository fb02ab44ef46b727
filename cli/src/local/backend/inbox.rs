//! SES's SendEmail, which here delivers to an inbox that is kept in a file.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use axum::http::StatusCode;
use mail_parser::MessageParser;
use mailproof_shared::values::random_hex;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{AwsError, simulator};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CapturedMail {
    pub to: String,
    pub from: String,
    pub subject: String,
    pub text: String,
    pub html: String,
}

pub struct Inbox {
    contents: Mutex<(File, Vec<CapturedMail>)>,
    /// SES's events that the mailer has not been given yet.
    reports: Mutex<Vec<Value>>,
}

impl Inbox {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = File::options().create(true).read(true).append(true).open(path);
        let mut file = file.with_context(|| format!("{} could not be opened", path.display()))?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        // A crash can leave half a line. That mail was never acknowledged, so the mailer sends it again.
        let whole = bytes.iter().rposition(|byte| *byte == b'\n').map_or(0, |newline| newline + 1);
        if whole < bytes.len() {
            file.set_len(whole as u64)?;
        }
        let mails = serde_json::Deserializer::from_slice(&bytes[..whole]).into_iter().collect::<Result<_, _>>();
        let mails = mails.with_context(|| format!("{} is damaged", path.display()))?;
        Ok(Self { contents: Mutex::new((file, mails)), reports: Mutex::default() })
    }

    /// Oldest first.
    pub fn mails(&self, to: Option<&str>) -> Vec<CapturedMail> {
        self.look(|mails| mails.iter().filter(|mail| to.is_none_or(|to| mail.to == to)).cloned().collect())
    }

    /// Shows `reader` all mails, oldest first, without copying them.
    pub(crate) fn look<T>(&self, reader: impl FnOnce(&[CapturedMail]) -> T) -> T {
        reader(&self.contents().1)
    }

    pub(super) fn send_email(&self, request: &Value) -> Result<Value, AwsError> {
        let field = |pointer: &str| {
            let missing = || AwsError(StatusCode::BAD_REQUEST, "BadRequestException", format!("{pointer} is missing"));
            request.pointer(pointer).and_then(Value::as_str).map(str::to_owned).ok_or_else(missing)
        };
        let mail = CapturedMail {
            to: field("/Destination/ToAddresses/0")?,
            from: readable_sender(field("/FromEmailAddress")?),
            subject: field("/Content/Simple/Subject/Data")?,
            text: field("/Content/Simple/Body/Text/Data")?,
            html: field("/Content/Simple/Body/Html/Data")?,
        };
        let reports = simulator::reports_on(&mail.to, request);
        if reports.was_delivered {
            self.add(mail)?;
        }
        self.reports.lock().unwrap_or_else(PoisonError::into_inner).extend(reports.events);
        Ok(json!({"MessageId": random_hex::<16>()}))
    }

    pub(crate) fn take_reports(&self) -> Vec<Value> {
        std::mem::take(&mut self.reports.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn add(&self, mail: CapturedMail) -> Result<()> {
        let (file, mails) = &mut *self.contents();
        file.write_all(format!("{}\n", serde_json::to_string(&mail)?).as_bytes())?;
        mails.push(mail);
        Ok(())
    }

    fn contents(&self) -> MutexGuard<'_, (File, Vec<CapturedMail>)> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// As a mail client would show it, with the name decoded.
fn readable_sender(header: String) -> String {
    let message = format!("From: {header}\r\n\r\n");
    let decoded = MessageParser::default().parse_headers(&message).and_then(|message| {
        let sender = message.from()?.first()?;
        Some(format!("{} <{}>", sender.name()?, sender.address()?))
    });
    decoded.unwrap_or(header)
}
