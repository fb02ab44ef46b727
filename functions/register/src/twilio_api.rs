use mailproof_shared::http::envelope::twilio;
use mailproof_shared::http::twilio::{Payment, TwilioVerification};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Reply, Route, Text};
use mailproof_shared::operations::verifications::twilio::{Outcome, Start, start_with_key};
use mailproof_shared::values::{ClientIp, Code, Invalid};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Map, Value};

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Twilio
            .route(Method::POST, "/v2/Services/{ServiceSid}/Verifications", "Mail a code, or the same one again", start)
            .form::<NewVerification>()
            .suggests_for("To")
            .gives::<TwilioVerification>(201)
            .refuses(&[403, 404, 429]),
    ]
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "PascalCase")]
struct NewVerification {
    #[schemars(example = &"ann@example.com")]
    to: Text,
    #[schemars(example = &"email")]
    channel: Text,
    locale: Option<Text>,
    /// 4 to 10 characters. The app must have `twilio_custom_codes`.
    custom_code: Option<Text>,
    /// The person's IP address, which then gets the usual limits.
    device_ip: Option<Text>,
    /// A JSON object. A value that is an IP address counts as `DeviceIp`.
    rate_limits: Option<Text>,
    #[serde(flatten)]
    payment: Payment,
}

/// The first IP address among the values of `RateLimits`. Its keys name Twilio's buckets, and are ignored.
fn limited_ip(text: &str) -> Result<Option<ClientIp>, Invalid> {
    let limits: Map<String, Value> =
        serde_json::from_str(text).map_err(|_| Invalid::new("json", "Must be a JSON object"))?;
    Ok(limits.values().find_map(|value| ClientIp::parse_given(value.as_str()?).ok()))
}

async fn start(call: Call) -> Answer {
    let (app, form): (_, NewVerification) = (call.twilio_service()?, call.form()?);
    let mut checks = Checks::default();
    // Checked first, because for another channel `To` is a phone number.
    if checks.opaque("Channel", &form.channel).is_some_and(|channel| !channel.eq_ignore_ascii_case("email")) {
        return Ok(twilio::reply(twilio::CHANNEL_DISABLED, "Delivery channel disabled: only email is served"));
    }
    let email = checks.required("To", &form.to, |text| call.parse_new_address(text));
    let language = checks.language("Locale", &form.locale);
    let custom_code = checks.optional("CustomCode", &form.custom_code, Code::parse_any);
    let device_ip = checks.optional("DeviceIp", &form.device_ip, ClientIp::parse_given);
    let limited_ip = checks.optional("RateLimits", &form.rate_limits, limited_ip).flatten();
    form.payment.refuse(&mut checks);
    let email = checks.finish(email)?;
    if custom_code.is_some() && !app.twilio_custom_codes {
        return Ok(twilio::needs_opt_in());
    }

    let start = Start { app: &app.id, email, language, custom_code };
    let caller = call.caller.on_behalf_of(device_ip.or(limited_ip));
    Ok(match start_with_key(&call.engine, &caller, &start, call.key_name()).await? {
        Outcome::Sent(verification) => Reply::json(201, &call.twilio_verification(&verification)?),
        Outcome::TooManySends(wait) => twilio::too_many_sends(wait),
        Outcome::TooManyChecks(wait) => twilio::too_many_checks(wait),
    })
}
