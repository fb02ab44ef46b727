//! What the Twilio format adds: one live verification for each app and address, whose code is sent again as it was.

use std::time::Duration;

use super::send::Recipient;
use super::start::Request;
use crate::metrics::Metric;
use crate::records::{Pointer, ProofMethod, Status, Verification};
use crate::table::Stored;
use crate::transaction::Caller;
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::{Limited, TWILIO_SENDS};
use crate::transaction::verification::read_verification;
use crate::values::{Address, Code, Language, TokenHash, VerificationId};
use crate::{Engine, Error, Result};

pub struct Start<'a> {
    pub app: &'a str,
    pub email: Address,
    pub language: Option<Language>,
    pub custom_code: Option<Code>,
}

/// The refusals last until the live verification has expired, in so long.
pub enum Outcome {
    Sent(Box<Verification>),
    TooManySends(Duration),
    TooManyChecks(Duration),
}

fn digest(app: &str, email: &Address) -> TokenHash {
    TokenHash::of(&format!("twilio|{app}|{}", email.as_str()))
}

/// The address's latest verification in this format, whether or not it is still live.
pub async fn latest_for(engine: &Engine, app: &str, email: &Address) -> Result<Option<VerificationId>> {
    let pointer = engine.table.get::<Pointer>(Pointer::key(&digest(app, email))).await?;
    Ok(pointer.map(|pointer| pointer.into_inner().verification))
}

/// Twilio forgets a verification once it is approved, canceled or expired.
pub fn is_live(engine: &Engine, verification: &Verification) -> bool {
    verification.is_twilios() && verification.ended.is_none() && verification.expires_at > engine.clock.now()
}

pub(super) async fn open_code(engine: &Engine, verification: &Verification) -> Result<Option<Code>> {
    let Some(sealed) = &verification.sealed else { return Ok(None) };
    let code: String = engine.keys.open(&Verification::key(&verification.id), sealed).await?;
    Code::parse_any(&code).map(Some).map_err(|cause| Error::internal("reading a sealed code", cause))
}

/// Starts a verification, or sends the live one's code again.
pub async fn start_or_repeat(engine: &Engine, caller: &Caller, start: &Start<'_>) -> Result<Outcome> {
    let Start { app, email, language, custom_code } = start;
    let (id, digest) = (VerificationId::generate(app), digest(app, email));
    let request = Request {
        app,
        email: email.clone(),
        reference: None,
        method: ProofMethod::Code,
        return_url: None,
        language: *language,
        name: None,
        lifetime: engine.settings.code_lifetime,
    };
    let (ip_limit, pointer_key) = (IpLimit::new(engine, caller, Limited::SignUpsFromIp), [Pointer::key(&digest)]);
    let attempt = || async {
        let mut draft = Draft::new(engine, caller);
        let mut verification = request.verification(id.clone(), caller, draft.now);
        let read = Recipient::read(engine, &verification, &pointer_key);
        let (admitted, read) = tokio::join!(ip_limit.admit(), read);
        let (recipient, mut others) = read?;
        let earlier = others.take::<Pointer>(&pointer_key[0])?;
        let live = match earlier.as_ref().filter(|pointer| pointer.expires_at > draft.now) {
            Some(pointer) => read_verification(engine, &pointer.verification).await?.filter(|it| is_live(engine, it)),
            None => None,
        };
        let is_new = live.is_none();
        if let Some(live) = live {
            let (wait, has_failed) = (live.expires_at.since(draft.now), live.status(draft.now) == Status::Failed);
            if has_failed || live.mails.len() >= TWILIO_SENDS {
                // Twilio's SDK may repeat a refused call by itself.
                ip_limit.waive().await;
                return Ok(if has_failed { Outcome::TooManyChecks(wait) } else { Outcome::TooManySends(wait) });
            }
            verification = live;
            verification.language = language.or(verification.language);
        } else {
            verification.pointer = Some(digest.clone());
            let expires_at = verification.expires_at;
            let pointer = Pointer { digest: digest.clone(), verification: id.clone(), request: None, expires_at };
            draft.change.put(&Stored::replacing(earlier, pointer));
        }
        recipient.heed(admitted, engine)?;
        let code = custom_code.clone().or(open_code(engine, &verification).await?).unwrap_or_else(Code::generate);
        verification.custom_code |= custom_code.is_some();
        verification.sealed = Some(engine.keys.seal(&Verification::key(&verification.id), &code.expose()).await?);
        recipient.mail(&mut draft, &mut verification, code, None).await?;
        ip_limit.commit(draft).await?;
        engine.metrics.add(Metric::Started, is_new.into());
        Ok(Outcome::Sent(Box::new(verification.into_inner())))
    };
    ip_limit.settle(attempt).await
}
