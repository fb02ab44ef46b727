//! Makes a verification, and sends its first mail.

use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use url::Url;

use super::send::{mail_kind, send};
use crate::clock::{DAY, Timestamp};
use crate::metrics::Metric;
use crate::records::{Pointer, ProofMethod, Verification};
use crate::table::{Batch, Stored};
use crate::transaction::{
    Caller, Decision, Draft, Limited, MailRequest, MailRule, Mailbox, Progress, find_verification, request_mail,
};
use crate::values::{Address, Code, Language, Name, TokenHash, VerificationId};
use crate::{Engine, Error, Result};

#[derive(Serialize)]
pub struct Request<'a> {
    pub app: &'a str,
    pub email: Address,
    pub reference: Option<String>,
    pub method: ProofMethod,
    pub return_url: Option<Url>,
    pub language: Option<Language>,
    pub name: Option<Name>,
    pub lifetime: Duration,
}

pub enum Outcome {
    /// By this request, or by the one that it repeats.
    Started(Box<Progress>),
    /// The idempotency key came with other fields before.
    OtherRequest,
}

impl Request<'_> {
    /// What a repeat with the same `Idempotency-Key` must match. It is stored, so this text must never change for a
    /// request that an earlier release could make. A new field goes at the end, and only when it is given.
    fn fingerprint(&self, caller: &Caller) -> TokenHash {
        let fields = [
            ("app", json!(self.app)),
            ("email", json!(self.email)),
            ("reference", json!(self.reference)),
            ("method", json!(self.method)),
            ("return_url", json!(self.return_url)),
            ("language", json!(self.language)),
            ("name", json!(self.name)),
        ];
        let fields = fields.map(|(name, value)| format!(r#""{name}":{value},"#)).concat();
        let (seconds, nanos) = (self.lifetime.as_secs(), self.lifetime.subsec_nanos());
        let ip = json!(caller.ip.map(|ip| ip.to_string()));
        TokenHash::of(&format!(r#"[{{{fields}"lifetime":{{"secs":{seconds},"nanos":{nanos}}}}},{ip}]"#))
    }

    pub(super) fn first_mail(&self, engine: &Engine) -> MailRequest<'_> {
        let kind = mail_kind(engine, self.method, self.lifetime);
        let mut mail = MailRequest::new(&self.email, kind, &[Limited::SignUpsFromIp]);
        mail.blocked_by = vec![Limited::WrongCodesAtForApp(&self.email, self.app)];
        mail.metric = Some(Metric::Started);
        mail
    }

    /// With no mail yet.
    pub(super) fn verification(&self, id: VerificationId, caller: &Caller, now: Timestamp) -> Stored<Verification> {
        Stored::new(Verification {
            id,
            app: self.app.to_owned(),
            email: self.email.clone(),
            reference: self.reference.clone(),
            method: self.method,
            return_url: self.return_url.clone(),
            language: self.language,
            name: self.name.clone(),
            client_ip: caller.ip.map(|ip| ip.to_string()),
            created_at: now,
            expires_at: now + self.lifetime,
            ended: None,
            locked_at: None,
            codes: Vec::new(),
            mails: Vec::new(),
            resend_at: now,
            pointer: None,
            sealed: None,
            custom_code: false,
        })
    }
}

pub async fn start(
    engine: &Engine,
    caller: &Caller,
    request: &Request<'_>,
    idempotency_key: Option<&str>,
) -> Result<Outcome> {
    let digest = idempotency_key.map(|key| TokenHash::of(&format!("idempotency|{}|{key}", request.app)));
    let mut mail = request.first_mail(engine);
    mail.records.extend(digest.as_ref().map(Pointer::key));
    request_mail(engine, caller, mail, &Starting { request, id: VerificationId::generate(request.app), digest }).await
}

struct Starting<'a> {
    request: &'a Request<'a>,
    id: VerificationId,
    /// Of the idempotency key.
    digest: Option<TokenHash>,
}

impl MailRule for Starting<'_> {
    /// The key's expired pointer, which the new one replaces.
    type Plan = Option<Stored<Pointer>>;
    type Outcome = Outcome;

    async fn decide(&self, draft: &Draft<'_>, _: &mut MailRequest<'_>, mut records: Batch) -> Result<Decision<Self>> {
        let Some(digest) = &self.digest else { return Ok(Decision::Mail(None)) };
        let pointer = match records.take::<Pointer>(&Pointer::key(digest))? {
            Some(pointer) if pointer.expires_at > draft.now => pointer,
            expired => return Ok(Decision::Mail(expired)),
        };
        if pointer.request != Some(self.request.fingerprint(draft.caller)) {
            return Ok(Decision::Free(Outcome::OtherRequest));
        }
        // Deleting a verification deletes its pointer too, so if it is missing, that happened between the two reads.
        let progress = find_verification(draft.engine, &pointer.verification).await?.ok_or(Error::Conflict)?;
        Ok(Decision::Free(Outcome::Started(Box::new(progress))))
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, expired: Self::Plan) -> Result<Outcome> {
        let mut verification = self.request.verification(self.id.clone(), draft.caller, draft.now);
        verification.pointer = self.digest.clone();
        if let Some(digest) = self.digest.clone() {
            let request = Some(self.request.fingerprint(draft.caller));
            let pointer = Pointer { digest, verification: self.id.clone(), request, expires_at: draft.now + DAY };
            draft.change.put(&Stored::replacing(expired, pointer));
        }
        send(draft, mailbox, &mut verification, Code::generate(), None).await?;
        Ok(Outcome::Started(Box::new(Progress { verification, mail: None })))
    }
}
