use mailproof_shared::http::envelope::twilio;
use mailproof_shared::http::twilio::{Payment, TwilioState, TwilioVerification};
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::verifications::check::{Checking, Verdict, check_code};
use mailproof_shared::operations::verifications::end::end;
use mailproof_shared::operations::verifications::twilio::{is_live, latest_for};
use mailproof_shared::records::{Ending, Status, VerifiedBy};
use mailproof_shared::transaction::{Progress, find_verification};
use mailproof_shared::values::{Address, Code, Invalid, VerificationId};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    const ONE: &str = "/v2/Services/{ServiceSid}/Verifications/{Sid}";
    let api = Dialect::Twilio;
    vec![
        api.route(Method::GET, ONE, "Read a live verification", fetch).gives::<TwilioVerification>(200).refuses(&[404]),
        api.route(Method::POST, ONE, "Approve or cancel a verification", update)
            .form::<Update>()
            .gives::<TwilioVerification>(200)
            .refuses(&[403, 404, 429]),
        api.route(Method::POST, "/v2/Services/{ServiceSid}/VerificationCheck", "Check a code", check)
            .form::<Guess>()
            .gives::<Checked>(200)
            .refuses(&[404, 429]),
    ]
}

/// From a verification's SID, or from its address.
async fn find_id(call: &Call, name: &str) -> Result<VerificationId, Problem> {
    let app = &call.twilio_service()?.id;
    let id = match Address::parse(name) {
        Ok(email) => latest_for(&call.engine, app, &email).await?,
        Err(_) => VerificationId::parse_sid(name, app),
    };
    id.ok_or(Problem::NotFound)
}

async fn find_live(call: &Call) -> Result<Progress, Problem> {
    let progress = find_verification(&call.engine, &find_id(call, call.parameter_named("Sid")).await?).await?;
    progress.filter(|progress| is_live(&call.engine, &progress.verification)).ok_or(Problem::NotFound)
}

fn too_many_checks(call: &Call, progress: &Progress) -> Reply {
    twilio::too_many_checks(progress.verification.expires_at.since(call.engine.clock.now()))
}

async fn fetch(call: Call) -> Answer {
    Ok(Reply::json(200, &call.twilio_verification(&find_live(&call).await?.verification)?))
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "PascalCase")]
struct Update {
    /// `canceled`, or `approved` for an app that has `twilio_custom_codes`.
    #[schemars(example = &"canceled")]
    status: Text,
}

async fn update(call: Call) -> Answer {
    let (app, mut checks) = (call.twilio_service()?, Checks::default());
    let ending = checks.required("Status", &call.form::<Update>()?.status, |text| match text {
        "canceled" => Ok(Ending::Canceled),
        "approved" => Ok(Ending::Verified(VerifiedBy::Caller)),
        _ => Err(Invalid::new("status", "Must be approved or canceled")),
    });
    let ending = checks.finish(ending)?;
    if ending != Ending::Canceled && !app.twilio_custom_codes {
        return Ok(twilio::needs_opt_in());
    }
    let progress = end(&call.engine, &call.caller, find_live(&call).await?, ending).await?.ok_or(Problem::NotFound)?;
    match progress.verification.ended {
        Some((ended, _)) if ended == ending => Ok(Reply::json(200, &call.twilio_verification(&progress.verification)?)),
        // Otherwise a caller could cancel a locked verification, start another, and get five new guesses.
        _ if call.status_of(&progress) == Status::Failed => Ok(too_many_checks(&call, &progress)),
        _ => Err(Problem::NotFound),
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "PascalCase")]
struct Guess {
    #[schemars(example = &"321673")]
    code: Text,
    /// Either this or `VerificationSid`.
    #[schemars(example = &"ann@example.com")]
    to: Option<Text>,
    verification_sid: Option<Text>,
    #[serde(flatten)]
    payment: Payment,
}

#[derive(Serialize, JsonSchema)]
struct Checked {
    #[serde(flatten)]
    state: TwilioState,
    sna_attempts_error_codes: Vec<u32>,
}

async fn check(call: Call) -> Answer {
    call.twilio_service()?;
    let (form, mut checks): (Guess, _) = (call.form()?, Checks::default());
    let code = checks.required("Code", &form.code, Code::parse_any);
    let to = checks.optional("To", &form.to, Address::parse);
    let sid = checks.optional("VerificationSid", &form.verification_sid, |sid| Ok(sid.trim().to_owned()));
    form.payment.refuse(&mut checks);
    let code = checks.finish(code)?;
    let Some(name) = sid.as_deref().or(to.as_ref().map(Address::as_str)) else {
        return Ok(twilio::reply(twilio::NO_VERIFICATION_NAMED, "No target verification specified"));
    };

    let checking = Checking { id: &find_id(&call, name).await?, as_twilio: Some(to.as_ref()) };
    let (verdict, progress) =
        check_code(&call.engine, &call.caller, &checking, &code).await?.ok_or(Problem::NotFound)?;
    let mut state = call.twilio_state(&progress.verification);
    match verdict {
        Verdict::Verified => {}
        // A wrong code is no error here, and the last one is answered like the others.
        Verdict::WrongCode { .. } | Verdict::ExpiredCode => state.status = "pending",
        Verdict::Locked => return Ok(too_many_checks(&call, &progress)),
        Verdict::NotPending | Verdict::HasNoCode => return Err(Problem::NotFound),
    }
    Ok(Reply::json(200, &Checked { state, sna_attempts_error_codes: Vec::new() }))
}
