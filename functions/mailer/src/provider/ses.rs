//! Amazon SES, API v2.

use aws_config::retry::RetryConfig;
use aws_config::{Region, SdkConfig};
use aws_sdk_sesv2::Client;
use aws_sdk_sesv2::error::{BuildError, ProvideErrorMetadata, SdkError};
use aws_sdk_sesv2::operation::send_email::SendEmailError;
use aws_sdk_sesv2::operation::send_email::builders::SendEmailFluentBuilder;
use aws_sdk_sesv2::types::{
    Body, ConfigurationOverrides, Content, Destination, EmailContent, FeatureStatus, Message, MessageHeader,
    MessageTag, TrackingConfigurationOverrides,
};
use lettre::message::Mailboxes;
use lettre::message::header::{From, Headers};
use mailproof_shared::aws;
use mailproof_shared::error::with_causes;
use mailproof_shared::reconnect::with_reconnect;
use mailproof_shared::records::MailJob;
use mailproof_shared::settings::Variables;
use mailproof_shared::values::Sender;

use super::{Outgoing, SendError, excerpt, mailbox, names};

pub struct Ses {
    client: Client,
    configuration_set: Option<String>,
}

impl Ses {
    pub fn new(vars: &Variables, config: &SdkConfig) -> Self {
        // SES has no idempotency token, so a refusal or a time-out is left to the outbox, which records each attempt.
        let mut builder = aws_sdk_sesv2::config::Builder::from(config).retry_config(RetryConfig::disabled());
        builder.set_endpoint_url(aws::endpoint(vars, config, "SESV2"));
        if let Some(region) = vars.get("AWS_SES_REGION") {
            builder.set_region(Some(Region::new(region.to_owned())));
        }
        let configuration_set = vars.get("MAILPROOF_SES_CONFIGURATION_SET").map(str::to_owned);
        Self { client: Client::from_conf(builder.build()), configuration_set }
    }

    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), SendError> {
        let request = self.request(mail).map_err(|cause| SendError::Final(cause.to_string()))?;
        let request = request.from_email_address(encoded(mail.from)?);
        let request = request.set_reply_to_addresses(mail.reply_to.map(encoded).transpose()?.map(|one| vec![one]));
        let got_no_reply = |error: &SdkError<_>| matches!(error, SdkError::DispatchFailure(_));
        with_reconnect(|| request.clone().send(), got_no_reply).await.map(drop).map_err(|error| sort(&error, mail))
    }

    fn request(&self, mail: &Outgoing<'_>) -> Result<SendEmailFluentBuilder, BuildError> {
        let utf8 = |text: &str| Content::builder().data(text).charset("UTF-8").build();
        let body = Body::builder().text(utf8(&mail.content.text)?).html(utf8(&mail.content.html)?).build();
        let headers = mail.headers().map(|(name, value)| MessageHeader::builder().name(name).value(value).build());
        let headers = Some(headers.into_iter().collect::<Result<_, _>>()?);
        let message = Message::builder().subject(utf8(&mail.content.subject)?).body(body).set_headers(headers).build();
        // The account can have tracking on, which would show a link's token to SES's redirector.
        let untracked = TrackingConfigurationOverrides::builder()
            .click_tracking_enabled(FeatureStatus::Disabled)
            .open_tracking_enabled(FeatureStatus::Disabled);
        Ok(self
            .client
            .send_email()
            .destination(Destination::builder().to_addresses(mail.to.as_str()).build())
            .content(EmailContent::builder().simple(message).build())
            .set_configuration_set_name(self.configuration_set.clone())
            .configuration_overrides(ConfigurationOverrides::builder().tracking(untracked.build()).build())
            .email_tags(MessageTag::builder().name(MailJob::TAG_NAME).value(&mail.tag).build()?))
    }
}

/// SES wants the sender as it will stand in the header: quoted, and with a non-ASCII name in RFC 2047 words.
fn encoded(sender: &Sender) -> Result<String, SendError> {
    let mut headers = Headers::new();
    headers.set(From::from(Mailboxes::from(mailbox(sender)?)));
    Ok(headers.to_string().replace("\r\n", "").trim_start_matches("From:").trim().to_owned())
}

fn sort(error: &SdkError<SendEmailError>, mail: &Outgoing<'_>) -> SendError {
    let SdkError::ServiceError(reply) = error else { return SendError::Passing(excerpt("SES", &with_causes(error))) };
    let (status, code) = (reply.raw().status().as_u16(), error.code().unwrap_or("no error code"));
    let message = error.message().unwrap_or_default();
    let reason = excerpt("SES", &format!("{code}: {message}"));
    let blames_account = ["sending paused", "sending suspended", "configuration set"]
        .iter()
        .any(|words| message.to_ascii_lowercase().contains(words));
    match code.trim_end_matches("Exception") {
        // The message lists the identities that are not verified. A new stack's sender often is not, yet,
        // and in the sandbox it is often the recipient too.
        "MessageRejected" if names(message, &mail.from.address) => SendError::Operator(reason),
        // These have codes of their own, but are also reported to come under the general ones.
        "MessageRejected" | "BadRequest" if blames_account => SendError::Operator(reason),
        // In the sandbox this is also the answer for a recipient who is not verified.
        "MessageRejected" | "BadRequest" => SendError::Final(reason),
        "TooManyRequests" | "LimitExceeded" | "Throttling" => SendError::Passing(reason),
        // SendingPaused, AccountSuspended, MailFromDomainNotVerified, NotFound, AccessDenied, bad credentials.
        _ if (400..500).contains(&status) && !matches!(status, 408 | 429) => SendError::Operator(reason),
        _ => SendError::Passing(reason),
    }
}
