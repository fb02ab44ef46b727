//! SMTP. The steps are taken one by one, because the same 5xx means the operator's fault when it answers
//! the login or the sender, and the recipient's when it answers the recipient (RFC 5321, section 4.2.1).

mod refusal;

use std::time::Duration;

use aws_config::SdkConfig;
use lettre::Message;
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{Mailbox, MessageBuilder, MultiPart, SinglePart};
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, Mechanism};
use lettre::transport::smtp::client::{AsyncSmtpConnection, Certificate, TlsParameters};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::ClientId;
use mailproof_shared::aws;
use mailproof_shared::error::with_causes;
use mailproof_shared::settings::{SettingError, Variables};
use mailproof_shared::values::is_loopback_host;
use secrecy::ExposeSecret;
use tokio::time::{Instant, timeout, timeout_at};

use super::{Outgoing, SEND_TIMEOUT, SendError, mailbox};

const MECHANISMS: &[Mechanism] = &[Mechanism::Plain, Mechanism::Login];
const QUIT_TIME: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Security {
    Implicit,
    StartTls,
    /// STARTTLS if the server offers it. The default on loopback only, where nobody can strip the offer.
    IfOffered,
    Plain,
}

pub struct Smtp {
    host: String,
    port: u16,
    security: Security,
    tls: TlsParameters,
    credentials: Option<Credentials>,
}

impl Smtp {
    pub async fn new(vars: &Variables, config: &SdkConfig) -> Result<Self, SettingError> {
        let host = vars.required("SMTP_HOST")?.to_owned();
        let choices = [("starttls", Security::StartTls), ("tls", Security::Implicit), ("none", Security::Plain)];
        let chosen = vars.choice("SMTP_SECURITY", &choices)?;
        let port =
            vars.number("SMTP_PORT", if chosen == Some(Security::Implicit) { 465 } else { 587 }, 1..=u16::MAX)?;
        let security = chosen.unwrap_or(match port {
            465 | 2465 => Security::Implicit,
            _ if is_loopback_host(&host) => Security::IfOffered,
            _ => Security::StartTls,
        });
        let tls = vars
            .parsed("SMTP_CA_FILE", read_certificates)?
            .into_iter()
            .fold(TlsParameters::builder(host.clone()), |tls, root| tls.add_root_certificate(root));
        let credentials = match (vars.get("SMTP_USERNAME"), aws::credential(vars, config, "SMTP_PASSWORD").await?) {
            (Some(name), Some(password)) => {
                Some(Credentials::new(name.to_owned(), password.expose_secret().to_owned()))
            }
            (None, None) => None,
            _ => {
                return Err(SettingError::new(
                    "SMTP_USERNAME",
                    "must be set together with SMTP_PASSWORD or SMTP_PASSWORD_ARN",
                ));
            }
        };
        let tls = tls.build_rustls().map_err(|cause| SettingError::new("SMTP_HOST", with_causes(&cause)))?;
        Ok(Self { host, port, security, tls, credentials })
    }

    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), SendError> {
        // Early enough to say QUIT and give our own verdict before the mailer stops waiting.
        let deadline = Instant::now() + SEND_TIMEOUT - 2 * QUIT_TIME;
        let from = mailbox(mail.from)?;
        let to: lettre::Address =
            mail.to.as_str().parse().map_err(|cause| SendError::Final(format!("SMTP: {cause}")))?;
        let message = compose(mail, &from, &to).map_err(|cause| SendError::Final(format!("SMTP: {cause}")))?;
        let mut connection = self.connect(from.email.domain()).await.map_err(refusal::before_recipient)?;
        let result = hand_over(&mut connection, from.email, to, &message, deadline).await;
        // QUIT is owed after a refusal too (section 4.1.1.10). A slow or failed one changes nothing about the mail.
        drop(timeout(QUIT_TIME, connection.quit()).await);
        result
    }

    async fn connect(&self, own_domain: &str) -> Result<AsyncSmtpConnection, Error> {
        let hello = ClientId::Domain(own_domain.to_owned());
        let implicit = (self.security == Security::Implicit).then(|| self.tls.clone());
        let mut connection =
            AsyncSmtpConnection::connect_tokio1((self.host.as_str(), self.port), None, &hello, implicit, None).await?;
        // This fails if the server does not offer STARTTLS, before any password or mail is sent.
        if self.security == Security::StartTls || (self.security == Security::IfOffered && connection.can_starttls()) {
            connection.starttls(self.tls.clone(), &hello).await?;
        }
        // Mail catchers ask for no login. A server that needs one and offers none refuses the sender next.
        if let Some(credentials) =
            self.credentials.as_ref().filter(|_| connection.server_info().get_auth_mechanism(MECHANISMS).is_some())
        {
            connection.auth(MECHANISMS, credentials).await?;
        }
        Ok(connection)
    }
}

fn read_certificates(path: &str) -> Result<Certificate, String> {
    let file = std::fs::read(path).map_err(|cause| cause.to_string())?;
    // lettre takes any other file for one with no certificates.
    if !String::from_utf8_lossy(&file).contains("-----BEGIN CERTIFICATE-----") {
        return Err("the file holds no PEM certificate".to_owned());
    }
    Certificate::from_pem(&file).map_err(|cause| cause.to_string())
}

fn compose(mail: &Outgoing<'_>, from: &Mailbox, to: &lettre::Address) -> Result<Message, lettre::error::Error> {
    // Quoted-printable, so that no line is too long and the server needs no extension.
    let part = |kind, text: &str| {
        SinglePart::builder().header(kind).header(ContentTransferEncoding::QuotedPrintable).body(text.to_owned())
    };
    let body = MultiPart::alternative()
        .singlepart(part(ContentType::TEXT_PLAIN, &mail.content.text))
        .singlepart(part(ContentType::TEXT_HTML, &mail.content.html));
    let header = |(name, value)| HeaderValue::new(HeaderName::new_from_ascii_str(name), value);
    let builder = mail.headers().map(header).into_iter().fold(Message::builder(), MessageBuilder::raw_header);
    // The apps file has checked that address.
    let builder =
        mail.reply_to.and_then(|sender| mailbox(sender).ok()).into_iter().fold(builder, MessageBuilder::reply_to);
    builder
        // The same on a second attempt, so that the receiver can drop a duplicate.
        .message_id(Some(format!("<{}@{}>", mail.tag, from.email.domain())))
        .from(from.clone())
        .to(Mailbox::new(None, to.clone()))
        .subject(&mail.content.subject)
        .multipart(body)
}

async fn hand_over(
    connection: &mut AsyncSmtpConnection,
    from: lettre::Address,
    to: lettre::Address,
    message: &Message,
    deadline: Instant,
) -> Result<(), SendError> {
    connection.command(Mail::new(Some(from.clone()), vec![])).await.map_err(refusal::before_recipient)?;
    connection.command(Rcpt::new(to.clone(), vec![])).await.map_err(refusal::of_recipient)?;
    connection.command(Data).await.map_err(refusal::of_recipient)?;
    match timeout_at(deadline, connection.message(&message.formatted())).await {
        Ok(answer) => answer.map(drop).map_err(|error| refusal::of_message(error, from.as_ref(), to.as_ref())),
        Err(_) => Err(SendError::Unconfirmed("SMTP: no answer to the message in time".to_owned())),
    }
}
