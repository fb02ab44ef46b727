//! What the Twilio format adds: one live verification for each app and address, whose code is sent again as it was.

use std::time::Duration;

use super::send::{mail_kind, send};
use super::start::Request;
use crate::records::{Pointer, ProofMethod, Status, Terms, Verification};
use crate::table::{Batch, Stored};
use crate::transaction::{
    Caller, Decision, Draft, MailRequest, MailRule, Mailbox, TWILIO_SENDS, read_verification, request_mail,
};
use crate::values::{Address, Code, Language, TokenHash, VerificationId};
use crate::{Engine, Error, Result};

pub struct Start<'a> {
    pub app: &'a str,
    pub email: Address,
    pub language: Option<Language>,
    pub custom_code: Option<Code>,
}

/// A refusal holds the time until the live verification expires.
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
    start_with_key(engine, caller, start, None).await
}

/// The same, given the name of the API key.
#[doc(hidden)]
pub async fn start_with_key(engine: &Engine, caller: &Caller, start: &Start<'_>, key: Option<&str>) -> Result<Outcome> {
    let Start { app, email, language, custom_code } = start;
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
    let rule =
        Starting { request: &request, custom_code, id: VerificationId::generate(app), digest: digest(app, email) };
    let terms = Terms { key: key.map(str::to_owned), ..Terms::default() };
    let mut mail = request.first_mail(engine, &terms);
    mail.records = vec![Pointer::key(&rule.digest)];
    request_mail(engine, caller, mail, &rule).await
}

struct Starting<'a> {
    request: &'a Request<'a>,
    custom_code: &'a Option<Code>,
    id: VerificationId,
    digest: TokenHash,
}

impl MailRule for Starting<'_> {
    /// The address's pointer, and the verification that it leads to if that is live.
    type Plan = (Option<Stored<Pointer>>, Option<Stored<Verification>>);
    type Outcome = Outcome;

    async fn decide(&self, draft: &Draft<'_>, mail: &mut MailRequest<'_>, mut found: Batch) -> Result<Decision<Self>> {
        let (engine, pointer) = (draft.engine, found.take::<Pointer>(&Pointer::key(&self.digest))?);
        let live = match pointer.as_ref().filter(|pointer| pointer.expires_at > draft.now) {
            Some(pointer) => read_verification(engine, &pointer.verification).await?.filter(|it| is_live(engine, it)),
            None => None,
        };
        if let Some(live) = &live {
            let time_left = live.expires_at.since(draft.now);
            // These cost nothing, because Twilio's SDK may repeat a refused call by itself.
            if live.status(draft.now) == Status::Failed {
                return Ok(Decision::Free(Outcome::TooManyChecks(time_left)));
            } else if live.mails.len() >= TWILIO_SENDS {
                return Ok(Decision::Free(Outcome::TooManySends(time_left)));
            }
            (mail.kind, mail.metric) = (mail_kind(engine, live.method, time_left), None);
        }
        Ok(Decision::Mail((pointer, live)))
    }

    async fn write(
        &self,
        draft: &mut Draft<'_>,
        mailbox: &mut Mailbox,
        (earlier, live): Self::Plan,
    ) -> Result<Outcome> {
        let mut verification = live.unwrap_or_else(|| {
            let (mut new, digest) = (self.request.verification(self.id.clone(), draft.caller, draft.now), &self.digest);
            new.pointer = Some(digest.clone());
            let (verification, expires_at) = (self.id.clone(), new.expires_at);
            let pointer = Pointer { digest: digest.clone(), verification, request: None, expires_at };
            draft.change.put(&Stored::replacing(earlier, pointer));
            new
        });
        verification.language = self.request.language.or(verification.language);
        verification.custom_code |= self.custom_code.is_some();
        let code = self.custom_code.clone().or(open_code(draft.engine, &verification).await?);
        let (code, key) = (code.unwrap_or_else(Code::generate), Verification::key(&verification.id));
        verification.sealed = Some(draft.engine.keys.seal(&key, &code.expose()).await?);
        send(draft, mailbox, &mut verification, Some(code), None).await?;
        Ok(Outcome::Sent(Box::new(verification.into_inner())))
    }
}
