//! The captured mail, read as its recipient would.

use std::ops::Deref;

use mailproof::local::CapturedMail;

use crate::{Client, Send, eventually};

#[derive(Debug, Clone)]
pub struct Mail(pub CapturedMail);

impl Deref for Mail {
    type Target = CapturedMail;

    fn deref(&self) -> &CapturedMail {
        &self.0
    }
}

impl Mail {
    /// The lines of the text part that are a link and nothing else.
    pub fn links(&self) -> Vec<&str> {
        self.text.lines().filter(|line| line.starts_with("http") && !line.contains(' ')).collect()
    }

    #[track_caller]
    pub fn link(&self) -> &str {
        self.link_to("")
    }

    #[track_caller]
    pub fn link_to(&self, page: &str) -> &str {
        self.links()
            .into_iter()
            .find(|link| link.contains(page))
            .unwrap_or_else(|| panic!("no link to {page:?} in {}", self.text))
    }

    #[track_caller]
    pub fn token(&self) -> String {
        parameter(self.link(), "token")
    }

    #[track_caller]
    pub fn code(&self) -> String {
        let is_code = |line: &&str| [6, 8].contains(&line.len()) && line.bytes().all(|b| b.is_ascii_digit());
        self.text.lines().find(is_code).unwrap_or_else(|| panic!("no code in {}", self.text)).to_owned()
    }
}

/// A link's parameter, decoded, whether it stands before or after a `#`.
#[track_caller]
pub fn parameter(link: &str, name: &str) -> String {
    let query = link.split_once('?').map_or("", |(_, rest)| rest.split('#').next().unwrap());
    let found = url::form_urlencoded::parse(query.as_bytes()).find(|(key, _)| key == name);
    found.unwrap_or_else(|| panic!("no {name} in {link}")).1.into_owned()
}

impl Client {
    /// All mail to `to`, oldest first, once the outbox has sent all that it can. So it also shows that nothing was sent.
    pub async fn mails(&self, to: &str) -> Vec<Mail> {
        self.advance(0).await;
        self.inbox(Some(to)).await
    }

    pub async fn all_mails(&self) -> Vec<Mail> {
        self.advance(0).await;
        self.inbox(None).await
    }

    /// The newest of [`Client::mails`].
    pub async fn last_mail(&self, to: &str) -> Mail {
        self.mails(to).await.pop().unwrap_or_else(|| panic!("no mail to {to}"))
    }

    /// Waits for the `count`th mail to `to` to arrive by itself, through the stream.
    pub async fn wait_for_mail(&self, to: &str, count: usize) -> Mail {
        eventually(&format!("mail {count} to {to}"), || async { self.inbox(Some(to)).await.into_iter().nth(count - 1) })
            .await
    }

    async fn inbox(&self, to: Option<&str>) -> Vec<Mail> {
        let reply = self.request("GET", "/_dev/mail").query(&to.map(|to| [("to", to)])).reply().await.expect(200);
        serde_json::from_value::<Vec<CapturedMail>>(reply.json).unwrap().into_iter().map(Mail).collect()
    }
}
