//! SendGrid's v3 Mail Send API.

use aws_config::SdkConfig;
use mailproof_shared::error::with_causes;
use mailproof_shared::records::{MailClass, MailJob};
use mailproof_shared::settings::{SettingError, Variables};
use mailproof_shared::values::Sender;
use mailproof_shared::{aws, reconnect};
use secrecy::{ExposeSecret, SecretString};
use serde_json::{Value, json};
use url::Url;

use super::{Outgoing, SendError, excerpt};

pub struct SendGrid {
    client: reqwest::Client,
    url: Url,
    key: SecretString,
}

impl SendGrid {
    pub async fn new(vars: &Variables, config: &SdkConfig) -> Result<Self, SettingError> {
        let key = aws::credential(vars, config, "SENDGRID_API_KEY").await?;
        let key =
            key.ok_or_else(|| SettingError::new("SENDGRID_API_KEY", "set either this or SENDGRID_API_KEY_ARN"))?;
        let mut url = vars.service_url("SENDGRID_API_URL", "https://api.sendgrid.com")?;
        url.set_path("/v3/mail/send");
        let client = reqwest::Client::builder().redirect(reqwest::redirect::Policy::none()).build();
        Ok(Self {
            client: client.map_err(|cause| SettingError::new("SENDGRID_API_URL", with_causes(&cause)))?,
            url,
            key,
        })
    }

    pub async fn send(&self, mail: &Outgoing<'_>) -> Result<(), SendError> {
        let body = body(mail);
        let request = || {
            let request = self.client.post(self.url.clone()).bearer_auth(self.key.expose_secret());
            request.header("accept", "application/json").json(&body)
        };
        let reply = reconnect::send(request).await;
        let reply = reply.map_err(|cause| SendError::Passing(excerpt("SendGrid", &with_causes(&cause))))?;
        let status = reply.status();
        if status.is_success() {
            return Ok(());
        }
        let answer = reply.json::<Value>().await.unwrap_or_default();
        let each = |part: &'static str| {
            answer["errors"].as_array().into_iter().flatten().filter_map(move |e| e.get(part)?.as_str())
        };
        let messages: Vec<&str> = each("message").collect();
        let reason = excerpt("SendGrid", &format!("{status}: {}", messages.join("; ")));
        Err(match status.as_u16() {
            400 if each("field").any(|field| field.starts_with("from") || field.starts_with("reply_to")) => {
                SendError::Operator(reason)
            }
            400 | 413 => SendError::Final(reason),
            408 | 429 | 500.. => SendError::Passing(reason),
            // 401 is a bad key or spent credits; 403 an unverified sender, a missing scope or a temporary block.
            _ => SendError::Operator(reason),
        })
    }
}

fn body(mail: &Outgoing<'_>) -> Value {
    let person = |sender: &Sender| match &sender.name {
        Some(name) => json!({"email": sender.address, "name": name}),
        None => json!({"email": sender.address}),
    };
    let mut body = json!({
        "personalizations": [{"to": [{"email": mail.to}]}],
        "from": person(mail.from),
        "headers": Value::from_iter(mail.headers()),
        "subject": mail.content.subject,
        // The API wants the plain part first.
        "content": [{"type": "text/plain", "value": mail.content.text}, {"type": "text/html", "value": mail.content.html}],
        "custom_args": {(MailJob::TAG_NAME): mail.tag},
        // Otherwise SendGrid accepts the mail and drops it, for somebody who has left a newsletter or once complained.
        "mail_settings": {
            "bypass_unsubscribe_management": {"enable": mail.class != MailClass::Bulk},
            "bypass_spam_management": {"enable": mail.class == MailClass::Recovery},
        },
        // Tracking would rewrite the link, and show its token to SendGrid's redirector.
        "tracking_settings": {
            "click_tracking": {"enable": false, "enable_text": false},
            "open_tracking": {"enable": false},
            "subscription_tracking": {"enable": false},
            "ganalytics": {"enable": false},
        },
    });
    mail.reply_to.inspect(|sender| body["reply_to"] = person(sender));
    body
}
