//! The onboarding API's proof: a registration, whose code earns a signed statement.

use std::time::Duration;

use serde_json::json;

use crate::clock::{MINUTE, Timestamp};
use crate::keys::Purpose;
use crate::metrics::Metric;
use crate::records::{App, Budget, IssuedCode, Registration, Validation};
use crate::table::{Change, Stored, until_settled};
use crate::transaction::Caller;
use crate::transaction::challenge::{Check, Miss, Posting, check};
use crate::transaction::draft::Draft;
use crate::transaction::ip_limit::IpLimit;
use crate::transaction::limits::{Limited, PENDING_FOR};
use crate::transaction::mail::Envelope;
use crate::transaction::mailbox::Mailbox;
use crate::transaction::notice::{Notice, Subject};
use crate::values::{Address, Code, Language, random_hex};
use crate::{Engine, Error, Result};

/// For so long the right code gives the same proof again.
const REPEATABLE_FOR: Duration = MINUTE;

/// The id of the registration that a valid JWT was shown for, and the end of that JWT.
pub struct Authorized(String, Timestamp);

pub async fn authorize(engine: &Engine, token: &str) -> Result<Option<Authorized>> {
    Ok(engine
        .keys
        .check(Purpose::Registration, token)
        .await?
        .ok()
        .map(|claims| Authorized(claims.sub.clone(), claims.expires_at())))
}

/// Gives the registration and its JWT.
pub async fn start_registration(
    engine: &Engine,
    caller: &Caller,
    app: &App,
    email: Address,
    language: Option<Language>,
) -> Result<(Registration, String)> {
    Limited::SignUpsFromIp.count(engine, caller).await?;
    let registration = Stored::new(Registration {
        id: random_hex::<12>(),
        app: app.id.clone(),
        email,
        language: caller.mail_language(language, None),
        validation: None,
        expires_at: engine.clock.now() + PENDING_FOR,
    });
    let token = engine.keys.issue(Purpose::Registration, &registration.id).await?;
    engine.table.commit(Change::new().with(&registration)).await?;
    engine.metrics.count(Metric::Started);
    Ok((registration.into_inner(), token))
}

pub async fn find_registration(
    engine: &Engine,
    Authorized(id, _): &Authorized,
) -> Result<Option<Stored<Registration>>> {
    let registration = engine.table.get::<Registration>(Registration::key(id)).await?;
    Ok(registration.filter(|registration| registration.expires_at > engine.clock.now()))
}

pub enum Sending {
    Sent(Validation),
    Unauthorized,
    OtherAddress,
    AlreadyValidated,
}

/// Mails a code. A second call adds another under the same validation.
pub async fn send_code(engine: &Engine, caller: &Caller, authorized: &Authorized, email: &Address) -> Result<Sending> {
    let ip_limit = IpLimit::new(engine, caller, Limited::ResendsFromIp);
    let partition = Registration::key(&authorized.0).pk;
    let Some(lifetime) = Posting::lifetime(engine, authorized.1) else { return Ok(Sending::Unauthorized) };
    let attempt = || async {
        let read = Mailbox::read_for_code(engine, email, Some(&partition));
        let (registration, mut mailbox) = tokio::try_join!(find_registration(engine, authorized), read)?;
        let mut registration = match registration {
            None => return Ok(Sending::Unauthorized),
            Some(registration) if registration.email != *email => return Ok(Sending::OtherAddress),
            Some(registration) if registration.is_completed() => return Ok(Sending::AlreadyValidated),
            Some(registration) => registration,
        };
        let mut validation = match registration.validation.take() {
            Some(validation) => {
                mailbox.heed(ip_limit.pass().await, engine, Budget::Verification, lifetime).map(|()| validation)?
            }
            // The registration was counted as the sign-up.
            None => Validation { id: random_hex::<12>(), codes: Vec::new(), demo: false, validated_at: None },
        };
        let mut draft = Draft::new(engine, caller);
        let demo_code = demo_code(engine, &registration).await?;
        // If the app's demo list has changed, a code of the other sort must not pass for this one.
        if validation.demo || demo_code.is_some() {
            validation.codes.clear();
        }
        validation.demo = demo_code.is_some();
        draft.starts = validation.codes.is_empty();
        let envelope = Envelope {
            to: email,
            partition: partition.clone(),
            app: &registration.app,
            language: registration.language,
        };
        let posting = demo_code.map_or_else(|| Posting::new_code(lifetime, None), Posting::Demo);
        draft.send_code(&mut validation.codes, &envelope, &mut mailbox, posting).await?;
        registration.validation = Some(validation.clone());
        draft.change.put(&registration);
        draft.commit().await?;
        Ok(Sending::Sent(validation))
    };
    let sending = until_settled(attempt).await;
    if sending.is_err() {
        ip_limit.waive().await;
    }
    sending.map_err(|error| error.within(authorized.1.since(engine.clock.now())))
}

async fn demo_code(engine: &Engine, registration: &Registration) -> Result<Option<Code>> {
    let apps = engine.apps().await?;
    if !apps.find(&registration.app).is_some_and(|app| app.demo_addresses.contains(&registration.email)) {
        return Ok(None);
    }
    let code = apps.secrets(engine, &registration.app).await?.demo_code;
    code.map(|code| Code::parse(&code).map_err(|cause| Error::internal("reading the demo code", cause))).transpose()
}

pub enum Outcome {
    Validated {
        proof: String,
        demo: bool,
    },
    /// Not this registration's validation or address, or validated over a minute ago.
    NotFound,
    WrongCode,
    ExpiredCode,
}

pub async fn validate(
    engine: &Engine,
    caller: &Caller,
    authorized: &Authorized,
    id: &str,
    email: &Address,
    code: &Code,
) -> Result<Outcome> {
    check(engine, caller, &Validating { authorized, id, email }, code).await
}

struct Validating<'a> {
    authorized: &'a Authorized,
    id: &'a str,
    email: &'a Address,
}

fn subject((registration, validation): &(Stored<Registration>, Validation)) -> Subject<'_> {
    let subject = Subject::new(&registration.app, None, &registration.email);
    Subject { registration: Some((&registration.id, validation.demo)), ..subject }
}

impl Check for Validating<'_> {
    type Record = (Stored<Registration>, Validation);
    type More = ();
    type Outcome = Outcome;

    fn partition(&self) -> String {
        Registration::key(&self.authorized.0).pk
    }

    async fn read(&self, engine: &Engine) -> Result<Result<Self::Record, Outcome>> {
        let (registration, signer) = tokio::join!(find_registration(engine, self.authorized), engine.signer());
        let (registration, _) = (registration?, signer?);
        let awaiting = registration.filter(|r| r.email == *self.email).and_then(|mut registration| {
            let validation = registration.validation.take().filter(|validation| validation.id == self.id)?;
            let is_open = validation.validated_at.is_none_or(|at| at + REPEATABLE_FOR > engine.clock.now());
            is_open.then_some((registration, validation))
        });
        Ok(awaiting.ok_or(Outcome::NotFound))
    }

    fn codes<'a>(&'a self, (_, validation): &'a Self::Record) -> (Limited<'a>, &'a [IssuedCode]) {
        (Limited::WrongCodesAt(self.email), &validation.codes)
    }

    fn verifies_for(&self, (registration, validation): &Self::Record) -> Option<String> {
        (!validation.demo).then(|| registration.app.clone())
    }

    async fn read_more(&self, _: &Engine, _: &Self::Record) -> Result<()> {
        Ok(())
    }

    async fn missed(&self, draft: Draft<'_>, record: Self::Record, miss: Miss, _: u32) -> Result<Outcome> {
        if record.1.validated_at.is_some() {
            return Ok(Outcome::NotFound);
        }
        draft.record_miss(self.partition(), subject(&record), miss).await?;
        Ok(if miss == Miss::Expired { Outcome::ExpiredCode } else { Outcome::WrongCode })
    }

    async fn complete(&self, draft: &mut Draft<'_>, record: Self::Record, (): ()) -> Result<Result<Outcome, Outcome>> {
        draft.notify(subject(&record), Notice::Verified { method: "code" }).await?;
        let (mut registration, mut validation) = record;
        let demo = validation.demo;
        let mut claims = json!({"sub": registration.id, "email": self.email, "email_verified": true});
        if demo {
            claims["demo"] = json!(true);
        }
        let issuer = draft.caller.service()?.as_str();
        let (now, at) = (draft.now, validation.validated_at.unwrap_or(draft.now));
        let proof = draft.engine.signer().await?.sign(issuer, &registration.app, at, &validation.id, claims)?;
        if validation.validated_at.replace(at).is_some() {
            return Ok(Err(Outcome::Validated { proof, demo }));
        }
        validation.codes.retain(|issued| issued.expires_at > now);
        validation.codes.iter_mut().for_each(|issued| issued.expires_at = now + REPEATABLE_FOR);
        registration.validation = Some(validation);
        draft.change.put(&registration);
        Ok(Ok(Outcome::Validated { proof, demo }))
    }
}
