//! The hosted pages for resetting a password and for undoing a change of address. GET changes nothing.

use mailproof_shared::http::{Answer, Call, Dialect, Method, Problem, Reply, Route, Text};
use mailproof_shared::operations::accounts::undo_change::{State, state_of, undo_change};
use mailproof_shared::operations::sessions::reset_password::{Prospect, forgot_password, reset_keeping, would_reset};
use mailproof_shared::records::{Lane, Link, LinkPurpose};
use mailproof_shared::render::{Occasion, Page, PasswordRule};
use mailproof_shared::transaction::find_link;
use mailproof_shared::values::Address;
use schemars::JsonSchema;
use serde::Deserialize;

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
            .query::<MailedToken>(),
        Dialect::Page.route(Method::POST, "/reset-password", "Set the new password", reset).form::<NewPassword>(),
        Dialect::Page
            .route(Method::GET, "/undo-email-change", "Show the button that undoes a change of address", show_undo)
            .query::<MailedToken>(),
        Dialect::Page
            .route(Method::POST, "/undo-email-change", "Restore the old address", undo)
            .form::<MailedToken>()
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
    let caller = call.caller_in(call.apps.find(fields.app()));
    let asking = Box::pin(forgot_password(&call.engine, &caller, &email, None));
    let (asked, delay) = call.with_mail_delay(Lane::Recovery, asking).await;
    asked?;
    let with_offer =
        |meant: Address| Page::ResetSentToTypo { suggestion: meant.as_str().to_owned(), app: fields.app().to_owned() };
    Ok(call.mailed_page(&email.suggestion().map_or(Page::ResetSent, with_offer), delay, fields.app(), None))
}

#[derive(Deserialize, JsonSchema)]
struct MailedToken {
    token: Text,
}

#[derive(Deserialize, JsonSchema)]
struct NewPassword {
    token: Text,
    #[schemars(example = &"SecurePass123!")]
    password: Text,
    /// `true` keeps an account that was used without verifying.
    keep_account: Option<Text>,
}

async fn show_reset(call: Call) -> Answer {
    let token = call.query::<MailedToken>()?.token;
    reset_page(&call, &token, find_link(&call.engine, token.as_str()).await?.as_ref(), false).await
}

async fn reset(call: Call) -> Answer {
    let NewPassword { token, password, keep_account } = call.form()?;
    let (link, keeps) =
        (find_link(&call.engine, token.as_str()).await?, keep_account.is_some_and(|it| it.as_str() == "true"));
    if let (Some(link), Ok(password)) = (&link, call.parse_new_password(password.as_str()))
        && reset_keeping(&call.engine, &call.caller, link, &password, keeps).await?.is_some()
    {
        return Ok(password_changed(&call, link));
    }
    reset_page(&call, &token, link.as_ref(), true).await
}

fn password_changed(call: &Call, link: &Link) -> Reply {
    call.page(200, &Page::PasswordChanged { continue_url: call.continue_url(link) }, Some(link))
}

/// A used or expired link still decides the branding and language of its page.
async fn reset_page(call: &Call, token: &Text, link: Option<&Link>, refused: bool) -> Answer {
    let form = match link {
        Some(link) => password_form(call, token, link, refused).await?,
        None => None,
    };
    let app = link.map(|link| link.app.clone()).unwrap_or_default();
    Ok(form.unwrap_or_else(|| call.page(400, &Page::ResetLinkInvalid { app }, link)))
}

/// None if the link sets no password.
async fn password_form(call: &Call, token: &Text, link: &Link, refused: bool) -> Result<Option<Reply>, Problem> {
    let occasion = match (would_reset(&call.engine, link).await?, &link.purpose) {
        (None, _) => return Ok(None),
        (_, LinkPurpose::UndoChange { .. }) => Occasion::Undone,
        (Some(Prospect::NewAccount), _) => Occasion::NewAccount,
        (Some(Prospect::SameAccount), _) => Occasion::Reset,
    };
    let (token, email) = (token.as_str().to_owned(), link.email.as_str().to_owned());
    let rule = PasswordRule::Of(call.engine.settings.password_policy);
    let page = Page::ChoosePassword { occasion, token, email, rule, refused };
    Ok(Some(call.page(if refused { 400 } else { 200 }, &page, Some(link))))
}

async fn show_undo(call: Call) -> Answer {
    let token = call.query::<MailedToken>()?.token;
    let Some(link) = find_link(&call.engine, token.as_str()).await? else { return Ok(call.invalid_link(None)) };
    undo_page(&call, &token, &link).await
}

async fn undo(call: Call) -> Answer {
    let token = call.form::<MailedToken>()?.token;
    let Some(link) = find_link(&call.engine, token.as_str()).await? else { return Ok(call.invalid_link(None)) };
    undo_change(&call.engine, &call.caller, &link).await?;
    undo_page(&call, &token, &link).await
}

async fn undo_page(call: &Call, field: &Text, link: &Link) -> Answer {
    let (token, email) = (field.as_str().to_owned(), link.email.as_str().to_owned());
    let page = match state_of(&call.engine, link).await? {
        State::Undoable { evicts: false } => Page::Undo { token, email },
        State::Undoable { evicts: true } => Page::UndoAndEvict { token, email },
        State::Undone { has_password: true } => return Ok(password_changed(call, link)),
        State::Undone { has_password: false } => match password_form(call, field, link, false).await? {
            Some(form) => return Ok(form),
            None => Page::Undone { email, app: link.app.clone() },
        },
        State::Invalid => return Ok(call.invalid_link(Some(link))),
    };
    Ok(call.page(200, &page, Some(link)))
}
