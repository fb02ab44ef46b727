use mailproof_shared::http::envelope::verification::{not_found, not_pending, reply, wrong_code};
use mailproof_shared::http::verifications::VerificationReply;
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Digits, Loose, Method, Problem, Reply, Route, codes};
use mailproof_shared::operations::verifications::check::{Checking, Verdict, check_code};
use mailproof_shared::operations::verifications::end::{delete, end};
use mailproof_shared::records::{Ending, Status};
use mailproof_shared::transaction::{Progress, find_verification};
use mailproof_shared::values::Invalid;
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    const ONE: &str = "/v1/verifications/{id}";
    let api = Dialect::Verification;
    vec![
        api.route(Method::GET, ONE, "Read a verification", fetch).gives::<VerificationReply>(200).refuses(&[404]),
        api.route(Method::DELETE, ONE, "Erase a verification", erase).refuses(&[404]),
        api.route(Method::POST, "/v1/verifications/{id}/check", "Verify with the mailed code", check)
            .json::<Guess>()
            .gives::<VerificationReply>(200)
            .refuses(&[404, 409, 429]),
        api.route(Method::POST, "/v1/verifications/{id}/cancel", "End its links and codes", cancel)
            .gives::<VerificationReply>(200)
            .refuses(&[404, 409]),
    ]
}

async fn find(call: &Call) -> Result<Option<Progress>, Problem> {
    let Some(id) = call.verification_id() else { return Ok(None) };
    Ok(find_verification(&call.engine, &id).await?)
}

async fn fetch(call: Call) -> Answer {
    let Some(progress) = find(&call).await? else { return Ok(not_found()) };
    call.verification_reply(200, &progress).await
}

async fn erase(call: Call) -> Answer {
    let Some(id) = call.verification_id() else { return Ok(not_found()) };
    delete(&call.engine, &id).await?;
    Ok(Reply::empty(204))
}

#[derive(Deserialize, JsonSchema)]
struct Guess {
    code: Loose<Digits>,
}

async fn check(call: Call) -> Answer {
    let Some(id) = call.verification_id() else { return Ok(not_found()) };
    let mut checks = Checks::default();
    let code = checks.code("code", &call.json::<Guess>()?.code);
    let checking = Checking { id: &id, as_twilio: None };
    let checked = check_code(&call.engine, &call.caller, &checking, &checks.finish(code)?).await?;
    let Some((verdict, progress)) = checked else { return Ok(not_found()) };
    Ok(match verdict {
        Verdict::Verified => return call.verification_reply(200, &progress).await,
        Verdict::WrongCode { attempts_left } => wrong_code(attempts_left),
        Verdict::ExpiredCode => reply(codes::CODE_EXPIRED, "The code has expired; a resend mails a new one"),
        Verdict::Locked => {
            reply(codes::CODE_LOCKED, "Too many wrong codes; use the mail's link, or start a new verification")
        }
        Verdict::NotPending => not_pending(call.status_of(&progress)),
        Verdict::HasNoCode => {
            let mut checks = Checks::default();
            checks.refuse("code", Invalid::new("method", "This verification's method is link, so it has no code"));
            return checks.finish(None);
        }
    })
}

async fn cancel(call: Call) -> Answer {
    let Some(found) = find(&call).await? else { return Ok(not_found()) };
    let Some(progress) = end(&call.engine, &call.caller, found, Ending::Canceled).await? else {
        return Ok(not_found());
    };
    match call.status_of(&progress) {
        Status::Canceled => call.verification_reply(200, &progress).await,
        status => Ok(not_pending(status)),
    }
}
