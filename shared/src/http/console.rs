//! The console's cookie, and its defence against other sites' forms.

use serde_json::{Value, json};
use url::Url;

use super::envelope::console::{render, root};
use super::{Access, Call, Dialect, Incoming, Method, Problem, Reply};
use crate::Engine;
use crate::operations::support::staff::{SESSION_LIFETIME, find_session};
use crate::transaction::{Caller, Right};
use crate::values::{Token, TokenHash};

pub const COOKIE: &str = "__Secure-mailproof-console";

impl Incoming {
    pub fn console_session(&self) -> Option<Token> {
        let cookies = self.headers.get_all("cookie").into_iter().map(|value| String::from_utf8_lossy(value.as_bytes()));
        let own = |pair: &str| Token::parse(pair.trim().strip_prefix(COOKIE)?.strip_prefix('=')?);
        cookies.into_iter().find_map(|cookies| cookies.split(';').find_map(own))
    }

    /// Goes by `Sec-Fetch-Site` and `Origin`, which browsers set and a page cannot change.
    fn is_from_another_site(&self, service: Option<&Url>) -> bool {
        let is_own = |origin: &str| {
            origin.split_once("://").is_some_and(|(_, host)| Some(host) == self.header("host"))
                || service.is_some_and(|service| service.origin().ascii_serialization() == origin)
        };
        self.header("sec-fetch-site").is_some_and(|site| !matches!(site, "same-origin" | "none"))
            || self.header("origin").is_some_and(|origin| !is_own(origin))
    }
}

/// The token in each of a session's forms. It is derived from the cookie, so another site cannot know it.
fn csrf_token(session: &Token) -> TokenHash {
    TokenHash::of(&format!("console form|{}", session.expose()))
}

/// Identifies the member of staff by the session cookie, and checks the CSRF token. A bearer token is ignored.
pub(super) async fn authenticate(
    engine: &Engine,
    request: &Incoming,
    access: Access,
    caller: Caller,
) -> Result<Caller, Problem> {
    const FORGED: Problem = Problem::Forbidden("The form did not come from this console session. Load the page again.");
    let (caller, is_post) = (Caller { admin: None, rights: &[], ..caller }, request.method == Method::POST);
    if is_post && request.is_from_another_site(service_url(&caller)) {
        return Err(FORGED);
    }
    if access != Access::ConsoleSession {
        return Ok(caller);
    }
    let session = request.console_session().ok_or(Problem::Unauthorized)?;
    let client = find_session(engine, &session).await?.ok_or(Problem::Unauthorized)?;
    let fields = request.form_fields(Dialect::Console)?;
    if is_post && fields.get("csrf").and_then(Value::as_str).and_then(TokenHash::from_hex) != Some(csrf_token(&session))
    {
        return Err(FORGED);
    }
    Ok(caller.as_admin(&client.name, client.role))
}

fn service_url(caller: &Caller) -> Option<&Url> {
    caller.service.as_ref().map(|service| service.url())
}

/// Redirects to `target` below the console's own path.
pub fn redirect(caller: &Caller, target: &str) -> Reply {
    Reply::empty(303).with("location", root(service_url(caller)) + target)
}

/// Like [`redirect`], and sets the session cookie, or clears it for None.
pub fn redirect_with(caller: &Caller, target: &str, session: Option<&Token>) -> Reply {
    let (value, seconds) = session.map_or(("", 0), |session| (session.expose(), SESSION_LIFETIME.as_secs()));
    let path = root(service_url(caller));
    let cookie = format!("{COOKIE}={value}; Path={path}; Max-Age={seconds}; HttpOnly; Secure; SameSite=Strict");
    redirect(caller, target).with("set-cookie", cookie)
}

impl Call {
    /// `view` names a template in `templates/console`.
    pub fn console_page(&self, view: &str, status: u16, mut details: Value) -> Reply {
        if let Some((name, session)) = self.caller.admin.as_ref().zip(self.request.console_session()) {
            details["staff"] = json!({
                "name": name,
                "csrf": csrf_token(&session),
                "may_change": self.caller.may(Right::Change),
                "may_erase": self.caller.may(Right::Erase),
            });
        }
        details["now"] = self.engine.clock.now().millis().into();
        render(status, view, details, &self.request, service_url(&self.caller))
    }
}
