//! The button on an expired link's page.

use mailproof_shared::http::{Answer, Call, Dialect, Method, Route, Text};
use mailproof_shared::operations::accounts::resend::{Outcome, Request, resend};
use mailproof_shared::records::{Lane, LinkPurpose};
use mailproof_shared::render::Page;
use mailproof_shared::transaction::find_link;
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    vec![
        Dialect::Page
            .route(Method::POST, "/resend-verification", "Mail a new link in place of an expired one", replace_link)
            .form::<ExpiredLink>()
            .gives_page()
            .refuses(&[429]),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct ExpiredLink {
    token: Text,
}

/// The token shows that the caller reads this mailbox, so Turnstile is not asked.
async fn replace_link(call: Call) -> Answer {
    let token = call.form::<ExpiredLink>()?.token;
    let (link, delay) = call.with_mail_delay(Lane::Public, find_link(&call.engine, token.as_str())).await;
    let Some(link) = link?.filter(|link| matches!(link.purpose, LinkPurpose::Verify { .. })) else {
        return Ok(call.invalid_link(None));
    };
    let request = Request { app: Some(&link.app), language: link.language, ..Request::hosted(link.email.clone()) };
    Ok(match resend(&call.engine, &call.caller, &request).await? {
        Outcome::Sent => call.mailed_page(&Page::Resent, delay, &link.app, link.language),
        Outcome::AlreadyVerified => {
            call.page(200, &Page::AlreadyVerified { continue_url: call.continue_url(&link) }, Some(&link))
        }
        Outcome::UnknownAddress => call.invalid_link(Some(&link)),
    })
}
