//! The pages that mailed links lead to. GET only shows a button, so a link scanner changes nothing.

use mailproof_shared::http::{Answer, Call, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::accounts::disown::{self, disown, find_disownable, find_disowned, settled};
use mailproof_shared::operations::accounts::link_state::{LinkState, state_of};
use mailproof_shared::operations::accounts::redeem_link::{Outcome, redeem};
use mailproof_shared::records::Link;
use mailproof_shared::render::{Occasion, Page, PageProblem, PasswordRule};
use mailproof_shared::settings::ApiName;
use mailproof_shared::transaction::{find_invitation, find_link};
use schemars::JsonSchema;
use serde::Deserialize;

pub fn routes() -> Vec<Route> {
    let pages = Dialect::Page;
    let routes = [
        pages.route(Method::GET, "/verify-email", "Show the button that verifies", show_confirm).query::<LinkToken>(),
        pages.route(Method::POST, "/verify-email", "Verify the address", confirm).form::<Confirmation>(),
        pages.route(Method::GET, "/not-me", "Show the button that disowns a sign-up", show_disown).query::<LinkToken>(),
        pages.route(Method::POST, "/not-me", "Release the address", release).form::<LinkToken>(),
        pages
            .route(Method::GET, "/invitation", "Show an invitation's key", show_invitation)
            .open_with(&[ApiName::Code])
            .query::<InvitationKey>(),
    ];
    routes.map(|route| route.gives_page().refuses(&[400, 409, 410])).into()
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

#[derive(Deserialize, JsonSchema)]
struct Confirmation {
    #[serde(flatten)]
    _link: LinkToken,
    /// Asked for if people have registered the address with different passwords.
    password: Option<Text>,
}

async fn show_confirm(call: Call) -> Answer {
    let token = LinkToken::of(&call)?;
    let Some(link) = find_link(&call.engine, &token).await? else { return Ok(call.invalid_link(None)) };
    Ok(link_page(&call, state_of(&call.engine, &link).await?, token, &link, false))
}

fn link_page(call: &Call, state: LinkState, token: String, link: &Link, refused: bool) -> Reply {
    let (email, rule) = (link.email.as_str().to_owned(), PasswordRule::Of(call.engine.settings.password_policy));
    let (status, page) = match state {
        LinkState::Ready => (200, Page::Confirm { token, email }),
        LinkState::Contested => (
            if refused { 400 } else { 200 },
            Page::ChoosePassword { occasion: Occasion::Contested, token, email, rule, refused },
        ),
        LinkState::AlreadyVerified => (200, Page::AlreadyVerified { continue_url: call.continue_url(link) }),
        LinkState::Expired => (410, Page::Expired { token, app: link.app.clone() }),
        LinkState::AddressTaken => (409, Page::Problem(PageProblem::AddressTaken)),
        LinkState::Invalid => return call.invalid_link(Some(link)),
    };
    call.page(status, &page, Some(link))
}

async fn confirm(call: Call) -> Answer {
    let (token, password) = (LinkToken::of(&call)?, call.form::<Confirmation>()?.password);
    let Some(link) = find_link(&call.engine, &token).await? else { return Ok(call.invalid_link(None)) };
    let when_expired = match link.has_expired(call.engine.clock.now()) {
        true => state_of(&call.engine, &link).await?,
        false => LinkState::Expired,
    };
    if when_expired == LinkState::AlreadyVerified {
        return Ok(link_page(&call, when_expired, token, &link, false));
    }
    let Some(redeemed) = redeem(&call.engine, &call.caller, &link, password.as_ref().map(Text::as_str)).await? else {
        return Ok(link_page(&call, LinkState::Contested, token, &link, true));
    };
    let state = match redeemed.outcome {
        Outcome::Verified(_) | Outcome::AlreadyVerified(_) => {
            let page = match redeemed.needs_reset {
                true => Page::VerifiedWithoutPassword { email: link.email.as_str().to_owned(), app: link.app.clone() },
                false => Page::Verified { continue_url: call.continue_url(&link) },
            };
            return Ok(call.page(200, &page, Some(&link)));
        }
        Outcome::Expired => when_expired,
        Outcome::Invalid => LinkState::Invalid,
        Outcome::AddressTaken => LinkState::AddressTaken,
    };
    Ok(link_page(&call, state, token, &link, false))
}

async fn show_disown(call: Call) -> Answer {
    let token = LinkToken::of(&call)?;
    let Some(found) = find_disownable(&call.engine, &token).await? else {
        return no_link_page(&call, &token).await;
    };
    Ok(match settled(&call.engine, &found).await? {
        Some(outcome) => disowned_page(&call, outcome, found.link()),
        None => {
            call.page(200, &Page::Disown { token, email: found.link().email.as_str().to_owned() }, Some(found.link()))
        }
    })
}

async fn release(call: Call) -> Answer {
    let token = LinkToken::of(&call)?;
    let Some(found) = find_disownable(&call.engine, &token).await? else {
        return no_link_page(&call, &token).await;
    };
    Ok(disowned_page(&call, disown(&call.engine, &call.caller, &found).await?, found.link()))
}

fn disowned_page(call: &Call, outcome: disown::Outcome, link: &Link) -> Reply {
    match outcome {
        disown::Outcome::Released => call.page(200, &Page::Disowned, Some(link)),
        disown::Outcome::AlreadyVerified => call.page(409, &Page::DisownTooLate { app: link.app.clone() }, Some(link)),
        disown::Outcome::Invalid => call.invalid_link(Some(link)),
    }
}

/// A "this wasn't me" token has no link once it has been used. A second click then shows the same result.
async fn no_link_page(call: &Call, token: &str) -> Answer {
    Ok(match find_disowned(&call.engine, token).await? {
        Some(receipt) => call.page_for_app(200, &Page::Disowned, &receipt.app.unwrap_or_default(), receipt.language),
        None => call.invalid_link(None),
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
