use std::collections::BTreeMap;
use std::time::Duration;

use mailproof_shared::clock::{DAY, HOUR};
use mailproof_shared::http::envelope::verification;
use mailproof_shared::http::verifications::{Reference, VerificationReply};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Loose, Method, Reply, Route, Text, codes};
use mailproof_shared::operations::verifications::start::{Outcome, Request, start_with_terms};
use mailproof_shared::records::{ProofMethod, Purpose, Terms, Verification};
use mailproof_shared::values::{Address, ClientIp, Invalid, Name, parse_web_url};
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Map, Value};

const MAX_DETAIL: usize = 200;
const MAX_METADATA_BYTES: usize = 1024;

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
    /// Why the person is mailed. It sets the wording, the defaults and the rules.
    purpose: Option<Loose<Purpose>>,
    /// Your own id for the person: up to 200 characters, or a number, which comes back as a string. `change_email`,
    /// `sign_in`, `reset_password` and `confirm` need it.
    reference: Option<Loose<Reference>>,
    /// For `sign_in`, `reset_password` or `confirm` at an address that you do not know, in place of `reference`.
    /// Nothing is mailed, and the person's browser cannot tell.
    decoy: Option<Loose<bool>>,
    /// The purpose's own by default, and otherwise `both`.
    method: Option<Loose<ProofMethod>>,
    /// At one of the app's allowed origins; its `continue_url` by default.
    return_url: Option<Text>,
    /// The language of the mail and the pages, such as `de`.
    locale: Option<Text>,
    /// Whom the mail greets.
    name: Option<Text>,
    /// What the person approves or accepts, in up to 200 characters. The mail and the pages show it as plain text.
    detail: Option<Text>,
    /// An object of up to 1 KB, which comes back in replies and webhooks. The person never sees it.
    metadata: Option<Loose<Map<String, Value>>>,
    /// Seconds, from 60 to 604800, and at most 3600 for `sign_in`, `reset_password` and `confirm`. The purpose's own by
    /// default, and otherwise a day.
    expires_in: Option<Loose<u64>>,
    /// The person's IP address, which then gets the limits for an IP address.
    client_ip: Option<Text>,
    #[serde(flatten)]
    #[schemars(skip)]
    unknown: BTreeMap<String, IgnoredAny>,
}

impl NewVerification {
    fn terms(&self, call: &Call, checks: &mut Checks) -> Terms {
        let mut terms = Terms::default();
        (terms.is_test, terms.key) = (call.key_scope().is_test, call.key_name().map(str::to_owned));
        terms.purpose = self.purpose.as_ref().and_then(|field| checks.purpose(field));
        terms.is_decoy = self.decoy.as_ref().and_then(|it| checks.typed("decoy", it, "true or false")) == Some(true);
        terms.detail = checks.optional("detail", &self.detail, parse_detail);
        terms.own_language =
            self.locale.as_ref().and_then(|tag| call.key_app().brand.own_language(tag.as_str().trim()));
        if let Some(mut metadata) =
            self.metadata.as_ref().and_then(|field| checks.object("metadata", field)).map(Value::from)
        {
            // A repeated request is known by this text, in whatever order its keys come.
            metadata.sort_all_objects();
            terms.metadata = Some(metadata.to_string()).filter(|text| text.len() <= MAX_METADATA_BYTES);
            if terms.metadata.is_none() {
                let reason = format!("Must be at most {MAX_METADATA_BYTES} bytes as JSON");
                checks.refuse("metadata", Invalid::new("length", reason));
            }
        }
        terms
    }

    fn reference(&self, terms: &Terms, checks: &mut Checks) -> Option<String> {
        let is_given = self.reference.as_ref().is_some_and(|field| !field.is_missing());
        let needed_for = terms.purpose.filter(|purpose| purpose.rules().needs_reference).map(Purpose::name);
        let fault = match (terms.is_decoy, needed_for) {
            (true, _) if !terms.is_for_known_person() => {
                Some(("decoy", "Only for the purposes sign_in, reset_password and confirm".to_owned()))
            }
            (true, _) if is_given => Some(("reference", "Must be left out of a decoy".to_owned())),
            (false, Some(purpose)) if !is_given => Some(("reference", format!("Required for the purpose {purpose}"))),
            _ => None,
        };
        fault.into_iter().for_each(|(field, reason)| checks.refuse(field, Invalid::new("purpose", reason)));
        self.reference.as_ref().filter(|_| !terms.is_decoy).and_then(|field| checks.reference(field))
    }

    fn lifetime(&self, terms: &Terms, checks: &mut Checks) -> Duration {
        let seconds =
            self.expires_in.as_ref().and_then(|it| checks.typed("expires_in", it, "a whole number of seconds"));
        let lifetime = seconds.map_or(terms.purpose.map_or(DAY, |it| it.rules().lifetime), Duration::from_secs);
        let longest = if terms.is_for_known_person() { HOUR } else { Verification::LONGEST_LIFE };
        if lifetime.as_secs() < 60 || lifetime > longest {
            checks.refuse("expires_in", Invalid::new("range", format!("Must be from 60 to {}", longest.as_secs())));
        }
        lifetime
    }
}

/// On one line.
fn parse_detail(text: &str) -> Result<String, Invalid> {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    let detail = words.collect::<Vec<_>>().join(" ");
    let fits = (1..=MAX_DETAIL).contains(&detail.chars().count());
    fits.then_some(detail).ok_or_else(|| Invalid::new("length", format!("Must be 1 to {MAX_DETAIL} characters")))
}

async fn create(call: Call) -> Answer {
    let (body, app): (NewVerification, _) = (call.json()?, call.key_app());
    let mut checks = Checks::default();
    let terms = body.terms(&call, &mut checks);
    // Somebody who has an account at a domain that is refused today must still be able to get in.
    let is_known = terms.is_for_known_person();
    let email = checks
        .required("email", &body.email, |it| if is_known { Address::parse(it) } else { call.parse_new_address(it) });
    let reference = body.reference(&terms, &mut checks);
    let method = body.method.as_ref().and_then(|field| checks.typed("method", field, "both, link or code"));
    let method = method.or(terms.purpose.map(|purpose| purpose.rules().method)).unwrap_or_default();
    let return_url = checks.optional("return_url", &body.return_url, |text| {
        call.parse_link_base(Some(app), text).and_then(|_| parse_web_url(text))
    });
    let language = checks.language("locale", &body.locale);
    let name = checks.optional("name", &body.name, Name::parse_joined);
    let lifetime = body.lifetime(&terms, &mut checks);
    let client_ip = checks.optional("client_ip", &body.client_ip, ClientIp::parse_given);
    let email = checks.finish(email)?;

    let request = Request { app: &app.id, email, reference, method, return_url, language, name, lifetime };
    let (caller, key) = (call.caller.on_behalf_of(client_ip), call.idempotency_key());
    let Outcome::Started(progress) = start_with_terms(&call.engine, &caller, &request, &terms, key.as_deref()).await?
    else {
        return Ok(verification::reply(
            codes::IDEMPOTENCY_MISMATCH,
            "This Idempotency-Key came with another body before",
        ));
    };
    let mut reply = call.describe_verification(&progress).await?;
    reply.ignored_fields = (!body.unknown.is_empty()).then(|| body.unknown.into_keys().collect());
    Ok(Reply::json(201, &reply))
}
