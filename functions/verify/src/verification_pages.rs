//! The verification API's hosted page, and the pages of its mail's links. GET changes nothing.

use mailproof_shared::http::verifications::PageToken;
use mailproof_shared::http::{Answer, Call, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::verifications::ShownBy;
use mailproof_shared::operations::verifications::check::{Checking, Shown, Verdict, show_code};
use mailproof_shared::operations::verifications::end::end;
use mailproof_shared::operations::verifications::link::press_link;
use mailproof_shared::operations::verifications::tokens::Mailed;
use mailproof_shared::records::{Ending, Status};
use mailproof_shared::render::{Note, PurposePage, VerificationPage};
use mailproof_shared::settings::ApiName;
use mailproof_shared::transaction::{Progress, find_verification};
use mailproof_shared::values::Code;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub fn routes() -> Vec<Route> {
    let page = |route: Route| route.open_with(&[ApiName::Verifications]).gives_page().refuses(&[303, 410, 429]);
    // The Twilio format's mail has this link too.
    let not_me = |route: Route| page(route).open_with(&[ApiName::Verifications, ApiName::Twilio]).refuses(&[409]);
    let pages = Dialect::Page;
    vec![
        page(pages.route(Method::GET, "/v1/check-email", "Show the page that waits for the mail", show_check))
            .query::<PageToken>(),
        page(pages.route(Method::POST, "/v1/check-email", "Verify with the typed code", enter_code))
            .form::<TypedCode>(),
        page(pages.route(Method::GET, "/v1/check-status", "Tell that page's script whether to go on", get_state))
            .query::<PageToken>()
            .gives::<State>(200)
            .refuses(&[]),
        page(pages.route(Method::GET, "/v1/verify-email", "Show the button that verifies", show_confirm))
            .query::<PageToken>(),
        page(pages.route(Method::POST, "/v1/verify-email", "Verify by the link", confirm)).form::<PageToken>(),
        not_me(pages.route(Method::GET, "/v1/not-me", "Show the button that cancels", show_disown))
            .query::<PageToken>(),
        not_me(pages.route(Method::POST, "/v1/not-me", "Cancel the verification", disown)).form::<PageToken>(),
    ]
}

/// The hosted page's token and its verification.
async fn find_for_page(call: &Call) -> Result<Option<(String, Progress)>, Problem> {
    let Some((token, id)) = call.page_token().await? else { return Ok(None) };
    Ok(find_verification(&call.engine, &id).await?.map(|progress| (token, progress)))
}

async fn show_page(call: &Call, status: u16, note: Option<Note>) -> Answer {
    Ok(match find_for_page(call).await? {
        Some((token, progress)) => call.check_page(status, &token, &progress, note),
        None => call.invalid_link(None),
    })
}

async fn show_check(call: Call) -> Answer {
    show_page(&call, 200, None).await
}

#[derive(Deserialize, JsonSchema)]
struct TypedCode {
    #[serde(flatten)]
    _page: PageToken,
    code: Text,
}

async fn enter_code(call: Call) -> Answer {
    let typed = call.form::<TypedCode>()?.code;
    let Ok(code) = Code::parse(typed.as_str()).or_else(|_| Code::parse_long(typed.as_str())) else {
        return show_page(&call, 400, Some(Note::NotACode)).await;
    };
    let Some((token, id)) = call.page_token().await? else { return Ok(call.invalid_link(None)) };
    let checking = Checking { id: &id, as_twilio: None };
    let (shown, progress) = match show_code(&call.engine, &call.caller, &checking, &code, &ShownBy::Browser).await {
        Ok(Some(checked)) => checked,
        Ok(None) => return Ok(call.invalid_link(None)),
        Err(error) => return call.refused_on_page(&token, &id, error).await,
    };
    let note = match shown {
        Shown::Ticket(ticket) => return Ok(call.onward_with(&progress, &ticket)),
        Shown::AlreadyUsed => return Ok(call.ended_page(&progress)),
        Shown::WrongLength => Some(Note::NotACode),
        Shown::Judged(Verdict::WrongCode { attempts_left }) => Some(Note::WrongCode { attempts_left }),
        Shown::Judged(Verdict::ExpiredCode) => Some(Note::ExpiredCode),
        Shown::Judged(Verdict::Locked) => Some(Note::WrongCode { attempts_left: 0 }),
        _ => None,
    };
    Ok(call.check_page(400, &token, &progress, note))
}

#[derive(Serialize, JsonSchema)]
struct State {
    waiting: bool,
    /// The newest mail has failed or bounced.
    undelivered: bool,
    /// For how long the newest mail is expected to wait, rounded up. Zero if it is not delayed.
    delayed_minutes: u64,
    /// Where to go, once it is verified.
    next: Option<String>,
}

async fn get_state(call: Call) -> Answer {
    let progress = find_for_page(&call).await?.map(|(_, progress)| progress);
    let state = State {
        waiting: progress.as_ref().is_some_and(|progress| call.status_of(progress) == Status::Pending),
        undelivered: progress.as_ref().is_some_and(Progress::is_undelivered),
        delayed_minutes: progress.as_ref().and_then(|it| call.delay_of(it)).map_or(0, |delay| delay.minutes),
        next: progress.and_then(|progress| call.redirect_url(&progress)).map(Into::into),
    };
    Ok(Reply::json(200, &state))
}

/// A mailed link's token and its verification.
async fn find_for_link(call: &Call, link: Mailed) -> Result<Option<(String, Progress)>, Problem> {
    let token = call.form::<PageToken>()?.token.as_str().to_owned();
    Ok(link.find(&call.engine, &token).await?.map(|progress| (token, progress)))
}

async fn show_confirm(call: Call) -> Answer {
    Ok(match find_for_link(&call, Mailed::Verify).await? {
        Some((token, progress)) if progress.verification.takes_secret(call.engine.clock.now()) => {
            call.show_page(200, &VerificationPage::Confirm { token: &token }, &progress, None)
        }
        Some((_, progress)) => call.ended_page(&progress),
        None => call.invalid_link(None),
    })
}

async fn confirm(call: Call) -> Answer {
    let Some((_, found)) = find_for_link(&call, Mailed::Verify).await? else { return Ok(call.invalid_link(None)) };
    Ok(match press_link(&call.engine, &call.caller, found).await? {
        Some((progress, Some(ticket))) => call.onward_with(&progress, &ticket),
        Some((progress, None)) => call.onward(&progress),
        None => call.invalid_link(None),
    })
}

async fn show_disown(call: Call) -> Answer {
    let found = find_for_link(&call, Mailed::NotMe).await?;
    Ok(found.map_or_else(|| call.invalid_link(None), |(token, progress)| disown_page(&call, &token, &progress)))
}

async fn disown(call: Call) -> Answer {
    let Some((_, found)) = find_for_link(&call, Mailed::NotMe).await? else { return Ok(call.invalid_link(None)) };
    let progress = end(&call.engine, &call.caller, found, Ending::Canceled).await?;
    Ok(progress.map_or_else(|| call.invalid_link(None), |progress| disown_page(&call, "", &progress)))
}

/// These pages have no link to the app, because the reader says that they did not ask for the mail.
fn disown_page(call: &Call, token: &str, progress: &Progress) -> Reply {
    if progress.verification.can_be_canceled(call.engine.clock.now()) {
        call.show_purpose_page(200, &PurposePage::Disown { token }, progress)
    } else if call.status_of(progress) == Status::Verified {
        call.show_page(409, &VerificationPage::TooLate, progress, None)
    } else {
        call.show_purpose_page(200, &PurposePage::Disowned, progress)
    }
}
