//! The three ways to send a mail. Each sorts its errors by its own documentation.

mod sendgrid;
mod ses;
mod smtp;

use std::time::Duration;

use aws_config::SdkConfig;
use lettre::message::Mailbox;
use mailproof_shared::records::MailClass;
use mailproof_shared::render::RenderedMail;
use mailproof_shared::settings::{SettingError, Variables};
use mailproof_shared::values::{Address, Sender};

const SEND_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Outgoing<'a> {
    /// The same on every attempt at one job.
    pub tag: String,
    pub class: MailClass,
    pub from: &'a Sender,
    pub reply_to: Option<&'a Sender>,
    pub to: &'a Address,
    pub content: RenderedMail,
}

/// Each holds the reason that an admin is shown.
pub enum SendError {
    /// Likely to go away by itself.
    Passing(String),
    /// An SMTP server has the whole message and gave no verdict, so it has probably taken it.
    Unconfirmed(String),
    /// Will go away when the operator mends the set-up, so the mail is kept.
    Operator(String),
    /// This mail will never be accepted.
    Final(String),
}

pub enum Provider {
    Ses(ses::Ses),
    Smtp(smtp::Smtp),
    SendGrid(sendgrid::SendGrid),
}

impl Provider {
    /// The provider that `EMAIL_PROVIDER` names, and its default sender.
    pub async fn choose(vars: &Variables, config: &SdkConfig) -> Result<(Self, Sender), SettingError> {
        let prefixes = [("aws_ses", "AWS_SES"), ("smtp", "SMTP"), ("sendgrid", "SENDGRID")];
        let prefix = vars.choice("EMAIL_PROVIDER", &prefixes)?.unwrap_or("AWS_SES");
        let from = format!("{prefix}_FROM_EMAIL");
        let sender = vars.parsed(&from, Sender::parse)?.ok_or_else(|| SettingError::new(&from, "must be set"))?;
        let provider = match prefix {
            "SMTP" => Self::Smtp(smtp::Smtp::new(vars, config).await?),
            "SENDGRID" => Self::SendGrid(sendgrid::SendGrid::new(vars, config).await?),
            _ => Self::Ses(ses::Ses::new(vars, config)),
        };
        Ok((provider, sender))
    }

    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), SendError> {
        let sending = async {
            match self {
                Self::Ses(ses) => Box::pin(ses.send(mail)).await,
                Self::Smtp(smtp) => Box::pin(smtp.send(mail)).await,
                Self::SendGrid(sendgrid) => sendgrid.send(mail).await,
            }
        };
        // It may have gone out all the same. A second copy carries the same secret, so sending again is the safe side.
        let too_slow = |_| SendError::Passing(format!("The provider did not answer within {SEND_TIMEOUT:?}"));
        tokio::time::timeout(SEND_TIMEOUT, sending).await.map_err(too_slow)?
    }
}

impl Outgoing<'_> {
    /// No automatic replies, and no folding of a new code under an old one, which Gmail does to mails with one subject.
    fn headers(&self) -> [(&'static str, String); 2] {
        [("Auto-Submitted", "auto-generated".to_owned()), ("X-Entity-Ref-ID", self.tag.clone())]
    }
}

fn mailbox(sender: &Sender) -> Result<Mailbox, SendError> {
    let address =
        sender.address.parse().map_err(|cause| SendError::Operator(format!("The sender is not valid: {cause}")))?;
    Ok(Mailbox::new(sender.name.clone().map(Into::into), address))
}

/// Whether a provider's message names `address`.
fn names(message: &str, address: &str) -> bool {
    message.split([' ', ',', '<', '>']).any(|word| word.eq_ignore_ascii_case(address))
}

/// Keeps another system's words short enough to store with the job.
fn excerpt(provider: &str, text: &str) -> String {
    format!("{provider}: {}", text.chars().take(300).collect::<String>())
}
