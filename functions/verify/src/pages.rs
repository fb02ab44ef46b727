//! The pages that mailed links lead to. GET only shows a button, so a link scanner changes nothing.

use mailproof_shared::http::{Answer, Call, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::accounts::disown::{self, disown, find_disownable};
use mailproof_shared::operations::accounts::redeem_link::{Outcome, redeem_link};
use mailproof_shared::records::{Link, LinkPurpose};
use mailproof_shared::render::{Page, PageProblem};
use mailproof_shared::settings::ApiName;
use mailproof_shared::transaction::{find_invitation, find_link};
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    let page = |route: Route| route.gives_page().refuses(&[400, 409, 410]);
    vec![
        page(
            Dialect::Page
                .route(Method::GET, "/verify-email", "Show the button that verifies", show_confirm)
                .query::<LinkToken>(),
        ),
        page(Dialect::Page.route(Method::POST, "/verify-email", "Verify the address", confirm).form::<LinkToken>()),
        page(
            Dialect::Page
                .route(Method::GET, "/not-me", "Show the button that disowns a sign-up", show_disown)
                .query::<LinkToken>(),
        ),
        page(Dialect::Page.route(Method::POST, "/not-me", "Release the address", release).form::<LinkToken>()),
        page(
            Dialect::Page
                .route(Method::GET, "/invitation", "Show an invitation's key", show_invitation)
                .open_with(&[ApiName::Code])
                .query::<InvitationKey>(),
        ),
    ]
}

#[derive(Deserialize, JsonSchema)]
struct LinkToken {
    token: Option<Text>,
    /// The form API's name for the token.
    verification_code: Option<Text>,
}

impl LinkToken {
    fn of(call: &Call) -> Result<String, Problem> {
        let Self { token, verification_code } = call.form()?;
        Ok(token.or(verification_code).map(|token| token.as_str().to_owned()).unwrap_or_default())
    }
}

async fn show_confirm(call: Call) -> Answer {
    let token = LinkToken::of(&call)?;
    Ok(match find_link(&call.engine, &token).await? {
        Some(link) if !matches!(link.purpose, LinkPurpose::Verify { .. } | LinkPurpose::ChangeAddress { .. }) => {
            call.invalid_link(None)
        }
        Some(link) if link.has_expired(call.engine.clock.now()) => expired(&call, token, &link),
        Some(link) => call.page(200, &Page::Confirm { token, email: link.email.as_str().to_owned() }, Some(&link)),
        None => call.invalid_link(None),
    })
}

async fn confirm(call: Call) -> Answer {
    let token = LinkToken::of(&call)?;
    let Some(link) = find_link(&call.engine, &token).await? else { return Ok(call.invalid_link(None)) };
    Ok(match redeem_link(&call.engine, &call.caller, &link).await? {
        Outcome::Verified(_) | Outcome::AlreadyVerified(_) => {
            call.page(200, &Page::Verified { continue_url: call.continue_url(&link) }, Some(&link))
        }
        Outcome::Expired => expired(&call, token, &link),
        Outcome::Invalid => call.invalid_link(Some(&link)),
        Outcome::AddressTaken => call.page(409, &Page::Problem(PageProblem::AddressTaken), Some(&link)),
    })
}

/// Only a sign-up's link can be resent from here: a change of address takes the password again.
fn expired(call: &Call, token: String, link: &Link) -> Reply {
    match link.purpose {
        LinkPurpose::Verify { .. } => call.page(410, &Page::Expired { token, app: link.app.clone() }, Some(link)),
        _ => call.invalid_link(Some(link)),
    }
}

async fn show_disown(call: Call) -> Answer {
    let token = LinkToken::of(&call)?;
    let Some(found) = find_disownable(&call.engine, &token).await? else { return Ok(call.invalid_link(None)) };
    Ok(call.page(200, &Page::Disown { token, email: found.link().email.as_str().to_owned() }, Some(found.link())))
}

async fn release(call: Call) -> Answer {
    let Some(found) = find_disownable(&call.engine, &LinkToken::of(&call)?).await? else {
        return Ok(call.invalid_link(None));
    };
    let link = Some(found.link());
    Ok(match disown(&call.engine, &call.caller, &found).await? {
        disown::Outcome::Released => call.page(200, &Page::Disowned, link),
        disown::Outcome::AlreadyVerified => {
            call.page(409, &Page::DisownTooLate { app: found.link().app.clone() }, link)
        }
        disown::Outcome::Invalid => call.invalid_link(link),
    })
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct InvitationKey {
    invitation_key: Text,
}

async fn show_invitation(call: Call) -> Answer {
    let key = call.query::<InvitationKey>()?.invitation_key.as_str().to_owned();
    let Some((link, organization)) = find_invitation(&call.engine, &key).await? else {
        return Ok(call.invalid_link(None));
    };
    let page = Page::Invitation { key, organization: organization.name.into(), continue_url: call.continue_url(&link) };
    Ok(call.page(200, &page, Some(&link)))
}
