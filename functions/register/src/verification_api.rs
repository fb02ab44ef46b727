use std::time::Duration;

use mailproof_shared::clock::DAY;
use mailproof_shared::http::envelope::verification;
use mailproof_shared::http::verifications::VerificationReply;
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Loose, Method, Route, Text, codes};
use mailproof_shared::operations::verifications::start::{Outcome, Request, start};
use mailproof_shared::records::{ProofMethod, Verification};
use mailproof_shared::values::{ClientIp, Invalid, Name, parse_web_url};
use schemars::JsonSchema;
use serde::Deserialize;

const MAX_REFERENCE: usize = 200;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Verification
            .route(Method::POST, "/v1/verifications", "Start a verification, and mail its link and code", create)
            .takes_idempotency_key()
            .json::<NewVerification>()
            .suggests_for("email")
            .gives::<VerificationReply>(201)
            .refuses(&[422, 429]),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct NewVerification {
    #[schemars(example = &"ann@example.com")]
    email: Text,
    /// Your own id for the person: up to 200 characters, or a number, which comes back as a string.
    reference: Option<Loose<Reference>>,
    method: Option<Loose<ProofMethod>>,
    /// At one of the app's allowed origins; its `continue_url` by default.
    return_url: Option<Text>,
    /// The language of the mail and the pages, such as `de`.
    locale: Option<Text>,
    /// Whom the mail greets.
    name: Option<Text>,
    /// Seconds, from 60 to 604800; a day by default.
    expires_in: Option<Loose<u64>>,
    /// The person's IP address, which then gets the usual limits.
    client_ip: Option<Text>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged)]
enum Reference {
    Text(String),
    Unsigned(u64),
    Signed(i64),
    Fraction(f64),
}

impl Reference {
    fn into_text(self) -> Result<String, Invalid> {
        match self {
            Self::Text(text) if text.chars().count() <= MAX_REFERENCE => Ok(text),
            Self::Text(_) => Err(Invalid::new("length", format!("Must be at most {MAX_REFERENCE} characters"))),
            Self::Unsigned(number) => Ok(number.to_string()),
            Self::Signed(number) => Ok(number.to_string()),
            Self::Fraction(number) if number.abs() < 1e15 => Ok(number.to_string()),
            // It would come back rounded, and could then be another person's reference.
            Self::Fraction(_) => Err(Invalid::new("range", "Send a number this large as a string")),
        }
    }
}

async fn create(call: Call) -> Answer {
    let (body, app): (NewVerification, _) = (call.json()?, call.key_app());
    let mut checks = Checks::default();
    let email = checks.required("email", &body.email, |text| call.parse_new_address(text));
    let reference = body.reference.and_then(|field| checks.typed("reference", &field, "a string or a number"));
    let reference = reference.and_then(|it| it.into_text().map_err(|invalid| checks.refuse("reference", invalid)).ok());
    let method = body.method.and_then(|field| checks.typed("method", &field, "both, link or code")).unwrap_or_default();
    let return_url = checks.optional("return_url", &body.return_url, |text| {
        call.parse_link_base(Some(app), text).and_then(|_| parse_web_url(text))
    });
    let language = checks.language("locale", &body.locale);
    let name = checks.optional("name", &body.name, Name::parse_joined);
    let seconds = body.expires_in.and_then(|field| checks.typed("expires_in", &field, "a whole number of seconds"));
    let lifetime = seconds.map_or(DAY, Duration::from_secs);
    if lifetime.as_secs() < 60 || lifetime > Verification::LONGEST_LIFE {
        checks.refuse("expires_in", Invalid::new("range", "Must be from 60 to 604800"));
    }
    let client_ip = checks.optional("client_ip", &body.client_ip, ClientIp::parse_given);
    let email = checks.finish(email)?;

    let request = Request { app: &app.id, email, reference, method, return_url, language, name, lifetime };
    match start(&call.engine, &call.caller.on_behalf_of(client_ip), &request, call.idempotency_key().as_deref()).await?
    {
        Outcome::Started(progress) => call.verification_reply(201, &progress).await,
        Outcome::OtherRequest => {
            Ok(verification::reply(codes::IDEMPOTENCY_MISMATCH, "This Idempotency-Key came with another body before"))
        }
    }
}
