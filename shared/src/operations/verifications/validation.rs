//! The onboarding API's proof: a registration, whose code earns a signed statement.

use std::time::Duration;

use serde_json::json;

use crate::clock::{MINUTE, Timestamp};
use crate::keys::Purpose;
use crate::metrics::Metric;
use crate::records::{App, IssuedCode, MailSource, Registration, Validation};
use crate::table::{Batch, Change, Stored};
use crate::transaction::{
    Caller, Check, Decision, Draft, Envelope, Limited, MailKind, MailRequest, MailRule, Mailbox, Miss, Notice,
    PENDING_FOR, Subject, check, code_lifetime_until, request_mail,
};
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
    let Authorized(id, token_expires_at) = authorized;
    let Some(lifetime) = code_lifetime_until(engine, *token_expires_at) else { return Ok(Sending::Unauthorized) };
    let (key, mut mail) = (Registration::key(id), MailRequest::new(email, MailKind::Code(lifetime), &[]));
    mail.blocked_by = vec![Limited::WrongCodes(&key.pk), Limited::WrongCodesAt(email)];
    (mail.records, mail.expires_at, mail.refunds_if_suppressed) = (vec![key.clone()], Some(*token_expires_at), true);
    request_mail(engine, caller, mail, &SendingCode { id, email, lifetime }).await
}

struct SendingCode<'a> {
    id: &'a str,
    email: &'a Address,
    lifetime: Duration,
}

impl MailRule for SendingCode<'_> {
    /// With the app's demo code, if the address is one of its demo addresses.
    type Plan = (Stored<Registration>, Option<Code>);
    type Outcome = Sending;

    async fn decide(&self, draft: &Draft<'_>, mail: &mut MailRequest<'_>, mut found: Batch) -> Result<Decision<Self>> {
        let registration = match found.take::<Registration>(&Registration::key(self.id))? {
            Some(it) if it.expires_at <= draft.now => return Ok(Decision::Free(Sending::Unauthorized)),
            Some(it) if it.email != *self.email => return Ok(Decision::Free(Sending::OtherAddress)),
            Some(it) if it.is_completed() => return Ok(Decision::Free(Sending::AlreadyValidated)),
            Some(registration) => registration,
            None => return Ok(Decision::Free(Sending::Unauthorized)),
        };
        mail.source = Some(MailSource::public(&registration.app));
        // The first code belongs to the registration, which was counted as a sign-up.
        mail.late_limit = registration.validation.as_ref().map(|_| Limited::ResendsFromIp);
        Ok(match demo_code(draft.engine, &registration).await? {
            None => Decision::Mail((registration, None)),
            demo_code => Decision::WriteOnly((registration, demo_code)),
        })
    }

    async fn write(&self, draft: &mut Draft<'_>, _: &mut Mailbox, plan: Self::Plan) -> Result<Sending> {
        let (mut registration, demo_code) = plan;
        let Registration { app, language, validation, .. } = &mut *registration;
        let first = || Validation { id: random_hex::<12>(), codes: Vec::new(), demo: false, validated_at: None };
        let validation = validation.get_or_insert_with(first);
        // If the app's demo list has changed, a code of the other sort must not pass for this one.
        if validation.demo || demo_code.is_some() {
            validation.codes.clear();
        }
        validation.demo = demo_code.is_some();
        draft.starts = validation.codes.is_empty();
        let envelope = Envelope { to: self.email, partition: Registration::key(self.id).pk, app, language: *language };
        let (codes, demo_lifetime) = (&mut validation.codes, draft.engine.settings.code_lifetime);
        match demo_code {
            Some(code) => draft.add_code(codes, &envelope.partition, Some(&code), demo_lifetime).await?,
            None => draft.mail_code(codes, &envelope, None, self.lifetime).await?,
        }
        let sent = Sending::Sent(validation.clone());
        draft.change.put(&registration);
        Ok(sent)
    }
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
