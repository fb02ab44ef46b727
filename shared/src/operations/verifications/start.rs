//! Makes a verification, and sends its first mail.

use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use url::Url;

use super::end::change_pointer;
use super::send::{go_ahead, mail_kind, mail_request, send};
use crate::clock::{DAY, Timestamp};
use crate::metrics::Metric;
use crate::records::{Ending, Pointer, ProofMethod, Purpose, ReferenceEntry, Scope, Terms, Verification};
use crate::table::{Batch, Stored};
use crate::transaction::{
    Caller, Decision, Draft, Limited, MailRequest, MailRule, Mailbox, Progress, find_verification, request_mail,
};
use crate::values::{Address, Language, Name, TokenHash, VerificationId};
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
    fn fingerprint(&self, caller: &Caller, terms: &Terms) -> TokenHash {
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
        let later_fields = [
            ("purpose", terms.purpose.map(Purpose::name)),
            ("detail", terms.detail.as_deref()),
            ("metadata", terms.metadata.as_deref()),
            ("own_language", terms.own_language.as_deref()),
            ("decoy", terms.is_decoy.then_some("true")),
        ];
        let later: String =
            later_fields.iter().filter_map(|(name, value)| Some(format!(",{name}:{}", json!((*value)?)))).collect();
        TokenHash::of(&format!(r#"[{{{fields}"lifetime":{{"secs":{seconds},"nanos":{nanos}}}}},{ip}]{later}"#))
    }

    pub(super) fn first_mail<'a>(&'a self, engine: &Engine, terms: &'a Terms) -> MailRequest<'a> {
        let kind = mail_kind(engine, self.method, self.lifetime);
        let mut mail = mail_request(&self.email, self.app, terms, kind, Limited::SignUpsFromIp);
        mail.metric = (!terms.is_test && !terms.is_decoy).then_some(Metric::Started);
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
    start_with_terms(engine, caller, request, &Terms::default(), idempotency_key).await
}

#[doc(hidden)]
pub async fn start_with_terms(
    engine: &Engine,
    caller: &Caller,
    request: &Request<'_>,
    terms: &Terms,
    idempotency_key: Option<&str>,
) -> Result<Outcome> {
    let scope = Scope::new(request.app, terms.is_test);
    let key = idempotency_key.map(|key| TokenHash::of(&format!("idempotency|{}|{key}", scope.name())));
    let change = change_pointer(scope, terms, request.reference.as_deref());
    let mut mail = request.first_mail(engine, terms);
    mail.has_idempotency_key = key.is_some();
    mail.records.extend(key.iter().chain(&change).map(Pointer::key));
    let rule = Starting { request, terms, id: VerificationId::generate(&scope.name()), key, change };
    request_mail(engine, caller, mail, &rule).await
}

struct Starting<'a> {
    request: &'a Request<'a>,
    terms: &'a Terms,
    id: VerificationId,
    /// The digest of the idempotency key's pointer.
    key: Option<TokenHash>,
    /// For a change of address, the digest of the pointer to the person's latest one.
    change: Option<TokenHash>,
}

impl MailRule for Starting<'_> {
    /// The pointers that the new ones replace, in the order of `key` and `change`.
    type Plan = [Option<Stored<Pointer>>; 2];
    type Outcome = Outcome;

    async fn decide(&self, draft: &Draft<'_>, _: &mut MailRequest<'_>, mut records: Batch) -> Result<Decision<Self>> {
        let mut take = |digest: &Option<_>| digest.as_ref().map_or(Ok(None), |it| records.take(&Pointer::key(it)));
        let pointers: Self::Plan = [take(&self.key)?, take(&self.change)?];
        let Some(pointer) = pointers[0].as_ref().filter(|pointer| pointer.expires_at > draft.now) else {
            return Ok(go_ahead(self.terms, pointers));
        };
        if pointer.request != Some(self.request.fingerprint(draft.caller, self.terms)) {
            return Ok(Decision::Free(Outcome::OtherRequest));
        }
        // Deleting a verification deletes its pointer too, so if it is missing, that happened between the two reads.
        let progress = find_verification(draft.engine, &pointer.verification).await?.ok_or(Error::Conflict)?;
        Ok(Decision::Free(Outcome::Started(Box::new(progress))))
    }

    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, [key, change]: Self::Plan) -> Result<Outcome> {
        let mut verification = self.request.verification(self.id.clone(), draft.caller, draft.now);
        (verification.pointer, verification.added.terms) = (self.key.clone(), self.terms.clone());
        if let Some(digest) = self.key.clone() {
            let request = Some(self.request.fingerprint(draft.caller, self.terms));
            let pointer = Pointer { digest, verification: self.id.clone(), request, expires_at: draft.now + DAY };
            draft.change.put(&Stored::replacing(key, pointer));
        }
        if let Some(digest) = self.change.clone() {
            if let Some(pointer) = &change
                && let Some(mut earlier) = find_verification(draft.engine, &pointer.verification).await?
                && earlier.verification.can_be_canceled(draft.now)
            {
                draft.end_verification(&mut earlier, Ending::Canceled).await?;
            }
            // Of two requests at once, one fails on this pointer, starts over, and then cancels the other's.
            let expires_at = verification.expires_at + DAY;
            let pointer = Pointer { digest, verification: self.id.clone(), request: None, expires_at };
            draft.change.put(&Stored::replacing(change, pointer));
        }
        ReferenceEntry::of(&verification, self.terms).into_iter().for_each(|entry| draft.change.create(entry));
        send(draft, mailbox, &mut verification, None, None).await?;
        Ok(Outcome::Started(Box::new(Progress { verification, mail: None })))
    }
}
