use mailproof_shared::http::envelope::verification::{not_found, not_pending, reply, wrong_code};
use mailproof_shared::http::verifications::VerificationReply;
use mailproof_shared::http::{
    Answer, Call, Checks, Dialect, Digits, Loose, Method, Problem, Reply, Route, Text, codes,
};
use mailproof_shared::operations::verifications::ShownBy;
use mailproof_shared::operations::verifications::check::{Checking, Shown, Verdict, show_code};
use mailproof_shared::operations::verifications::end::{self, delete};
use mailproof_shared::records::{Browser, Status};
use mailproof_shared::transaction::{Progress, find_verification};
use mailproof_shared::values::{ClientIp, Code, Invalid};
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    const ONE: &str = "/v1/verifications/{id}";
    let api = Dialect::Verification;
    vec![
        api.route(Method::GET, ONE, "Read a verification", fetch).gives::<VerificationReply>(200).refuses(&[404]),
        api.route(Method::DELETE, ONE, "Erase a verification", erase).refuses(&[404]),
        api.route(Method::POST, "/v1/verifications/{id}/check", "Verify with the mailed code", check)
            .takes_idempotency_key()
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
    /// Where the person typed the code, for `verified_from`. The verification's own `client_ip` by default.
    client_ip: Option<Text>,
    /// Likewise.
    user_agent: Option<Text>,
}

impl Guess {
    fn read(&self, is_long: bool) -> Result<(Code, Browser), Problem> {
        let (mut browser, mut checks) = (Browser::default(), Checks::default());
        let code = checks.digits("code", &self.code, if is_long { Code::parse_long } else { Code::parse });
        browser.ip = checks.optional("client_ip", &self.client_ip, ClientIp::parse_given).map(|ip| ip.to_string());
        browser.user_agent =
            checks.optional("user_agent", &self.user_agent, |it| Ok(it[..it.floor_char_boundary(256)].to_owned()));
        checks.finish(code.map(|code| (code, browser)))
    }
}

async fn check(call: Call) -> Answer {
    let Some(id) = call.verification_id() else { return Ok(not_found()) };
    let guess: Guess = call.json()?;
    let (code, from) = match guess.read(false).or_else(|_| guess.read(true)) {
        Ok(read) => read,
        // The error names the length that this verification's codes have.
        Err(_) => guess.read(find(&call).await?.is_some_and(|it| it.verification.terms().has_long_code()))?,
    };
    let shown_by = ShownBy::Server { idempotency_key: call.idempotency_key(), from };
    let checked =
        show_code(&call.engine, &call.caller, &Checking { id: &id, as_twilio: None }, &code, &shown_by).await?;
    let Some((shown, progress)) = checked else { return Ok(not_found()) };
    let verdict = match shown {
        Shown::Judged(verdict) => verdict,
        Shown::WrongLength => guess.read(progress.verification.terms().has_long_code()).map(|_| Verdict::NotPending)?,
        _ => return Ok(reply(codes::ALREADY_USED, "This verification has been redeemed already")),
    };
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
    let Some((progress, _)) = end::cancel(&call.engine, &call.caller, found).await? else {
        return Ok(not_found());
    };
    match call.status_of(&progress) {
        Status::Canceled => call.verification_reply(200, &progress).await,
        Status::Verified if progress.verification.is_revoked() => call.verification_reply(200, &progress).await,
        status => Ok(not_pending(status)),
    }
}
