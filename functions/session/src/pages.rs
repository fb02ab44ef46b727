//! The hosted pages for resetting a password and for undoing a change of address. GET changes nothing.

use mailproof_shared::http::{Answer, Call, Dialect, Method, Reply, Route, Text};
use mailproof_shared::operations::accounts::undo_change::{Outcome, undo_change, would_undo};
use mailproof_shared::operations::sessions::reset_password::{find_reset_link, forgot_password, reset_password};
use mailproof_shared::records::Link;
use mailproof_shared::render::{Page, PageProblem, PasswordRule};
use mailproof_shared::transaction::find_link;
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::passwords::NewPassword;

pub fn routes() -> Vec<Route> {
    let routes = [
        Dialect::Page
            .route(Method::GET, "/forgot-password", "Show the form that asks for a reset", show_forgot)
            .query::<Forgotten>(),
        Dialect::Page
            .route(Method::POST, "/forgot-password", "Mail a reset link", ask_for_reset)
            .form::<Forgotten>()
            .refuses(&[429])
            .depends_on_address(),
        Dialect::Page
            .route(Method::GET, "/reset-password", "Show the form for a new password", show_reset)
            .query::<LinkToken>(),
        Dialect::Page.route(Method::POST, "/reset-password", "Set the new password", reset).form::<NewPassword>(),
        Dialect::Page
            .route(Method::GET, "/undo-email-change", "Show the button that undoes a change of address", show_undo)
            .query::<LinkToken>(),
        Dialect::Page
            .route(Method::POST, "/undo-email-change", "Restore the old address", undo)
            .form::<LinkToken>()
            .refuses(&[409]),
    ];
    routes.into_iter().map(Route::gives_page).collect()
}

#[derive(Deserialize, JsonSchema)]
struct Forgotten {
    email: Option<Text>,
    /// Whose look the page has.
    app: Option<Text>,
}

impl Forgotten {
    fn email(&self) -> &str {
        self.email.as_ref().map_or("", Text::as_str)
    }

    fn app(&self) -> &str {
        self.app.as_ref().map_or("", Text::as_str)
    }

    fn form(&self, call: &Call, bad_address: bool) -> Reply {
        let page = Page::ForgotPassword { email: self.email().to_owned(), app: self.app().to_owned(), bad_address };
        call.page_for_app(if bad_address { 400 } else { 200 }, &page, self.app(), None)
    }
}

async fn show_forgot(call: Call) -> Answer {
    Ok(call.query::<Forgotten>()?.form(&call, false))
}

async fn ask_for_reset(call: Call) -> Answer {
    let fields: Forgotten = call.form()?;
    let Ok(email) = Address::parse(fields.email()) else { return Ok(fields.form(&call, true)) };
    forgot_password(&call.engine, &call.caller, &email, None).await?;
    Ok(call.page_for_app(200, &Page::ResetSent, fields.app(), None))
}

#[derive(Deserialize, JsonSchema)]
struct LinkToken {
    token: Text,
}

async fn show_reset(call: Call) -> Answer {
    let token = call.query::<LinkToken>()?.token;
    Ok(match find_reset_link(&call.engine, token.as_str()).await? {
        Some(link) => password_form(&call, &token, &link, false),
        None => dead_reset_link(&call, &token).await?,
    })
}

async fn reset(call: Call) -> Answer {
    let NewPassword { token, password } = call.form()?;
    let Some(link) = find_reset_link(&call.engine, token.as_str()).await? else {
        return dead_reset_link(&call, &token).await;
    };
    let Ok(password) = call.parse_new_password(password.as_str()) else {
        return Ok(password_form(&call, &token, &link, true));
    };
    Ok(match reset_password(&call.engine, &call.caller, &link, &password).await? {
        Some(_) => call.page(200, &Page::PasswordChanged { continue_url: call.continue_url(&link) }, Some(&link)),
        None => dead_reset_link(&call, &token).await?,
    })
}

/// A used or expired link still says which look and language its page should have.
async fn dead_reset_link(call: &Call, token: &Text) -> Answer {
    let link = find_link(&call.engine, token.as_str()).await?;
    let app = link.as_ref().map(|link| link.app.clone()).unwrap_or_default();
    Ok(call.page(400, &Page::ResetLinkInvalid { app }, link.as_ref()))
}

fn password_form(call: &Call, token: &Text, link: &Link, refused: bool) -> Reply {
    let rule = PasswordRule::Of(call.engine.settings.password_policy);
    let page =
        Page::ResetPassword { token: token.as_str().to_owned(), email: link.email.as_str().to_owned(), rule, refused };
    call.page(if refused { 400 } else { 200 }, &page, Some(link))
}

async fn show_undo(call: Call) -> Answer {
    let token = call.query::<LinkToken>()?.token.as_str().to_owned();
    Ok(match find_link(&call.engine, &token).await? {
        Some(link) if would_undo(&call.engine, &link).await? => {
            call.page(200, &Page::Undo { token, email: link.email.as_str().to_owned() }, Some(&link))
        }
        link => call.invalid_link(link.as_ref()),
    })
}

async fn undo(call: Call) -> Answer {
    let Some(link) = find_link(&call.engine, call.form::<LinkToken>()?.token.as_str()).await? else {
        return Ok(call.invalid_link(None));
    };
    Ok(match undo_change(&call.engine, &call.caller, &link).await? {
        Outcome::Restored => {
            call.page(200, &Page::Undone { email: link.email.as_str().to_owned(), app: link.app.clone() }, Some(&link))
        }
        Outcome::Invalid => call.invalid_link(Some(&link)),
        Outcome::AddressTaken => call.page(409, &Page::Problem(PageProblem::AddressTaken), Some(&link)),
    })
}
