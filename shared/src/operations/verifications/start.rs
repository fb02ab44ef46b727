//! Makes a verification, and sends its first mail.

use std::time::Duration;

use serde::Serialize;
use url::Url;

use super::send::Recipient;
use crate::clock::{DAY, Timestamp};
use crate::metrics::Metric;
use crate::records::{Pointer, ProofMethod, Verification};
use crate::table::Stored;
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::Limited;
use crate::transaction::{Caller, Progress, find_verification};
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
    let (id, ip_limit) = (VerificationId::generate(request.app), IpLimit::new(engine, caller, Limited::SignUpsFromIp));
    let digest = idempotency_key.map(|key| TokenHash::of(&format!("idempotency|{}|{key}", request.app)));
    let fields = serde_json::to_string(&(request, caller.ip.map(|ip| ip.to_string())));
    let fields = Some(TokenHash::of(&fields.map_err(|cause| Error::internal("reading a request", cause))?));
    let pointer_key = digest.as_ref().map(Pointer::key);
    let attempt = || async {
        let mut draft = Draft::new(engine, caller);
        let mut verification = request.verification(id.clone(), caller, draft.now);
        let read = Recipient::read(engine, &verification, pointer_key.as_slice());
        // Not `try_join`: a repeat is answered even if its first request took the IP address's last place.
        let (admitted, read) = tokio::join!(ip_limit.admit(), read);
        let (recipient, mut others) = read?;
        let earlier = pointer_key.as_ref().map(|key| others.take::<Pointer>(key)).transpose()?.flatten();
        if let Some(pointer) = earlier.as_ref().filter(|pointer| pointer.expires_at > draft.now) {
            ip_limit.waive().await;
            if pointer.request != fields {
                return Ok(Outcome::OtherRequest);
            }
            // A deletion takes the pointer too, so with no verification it has come between the two reads.
            let progress = find_verification(engine, &pointer.verification).await?.ok_or(Error::Conflict)?;
            return Ok(Outcome::Started(Box::new(progress)));
        }
        recipient.heed(admitted, engine)?;
        if let Some(digest) = digest.clone() {
            verification.pointer = Some(digest.clone());
            let pointer =
                Pointer { digest, verification: id.clone(), request: fields.clone(), expires_at: draft.now + DAY };
            draft.change.put(&Stored::replacing(earlier, pointer));
        }
        recipient.mail(&mut draft, &mut verification, Code::generate(), None).await?;
        ip_limit.commit(draft).await?;
        engine.metrics.count(Metric::Started);
        Ok(Outcome::Started(Box::new(Progress { verification, mail: None })))
    };
    ip_limit.settle(attempt).await
}
