//! One request, as a handler sees it.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::body::json_fields;
use super::{Checks, Dialect, Incoming, Problem, Reply, Text, envelope};
use crate::Engine;
use crate::engine::apps::Apps;
use crate::records::{App, Lane, Link};
use crate::render::{Delay, Page, PageProblem};
use crate::transaction::{Caller, Right};
use crate::values::{Address, Invalid, Language, LinkBase, Password};

pub struct Call {
    pub engine: Arc<Engine>,
    pub apps: Arc<Apps>,
    pub caller: Caller,
    pub request: Arc<Incoming>,
    pub(super) dialect: Dialect,
    /// Each `{…}` of the path by name, decoded.
    pub(super) parameters: Vec<(String, String)>,
    pub(super) key_app: String,
}

impl Call {
    /// The path's first parameter, or "" if it has none.
    pub fn parameter(&self) -> &str {
        self.parameters.first().map_or("", |(_, value)| value)
    }

    /// What stands for `{name}` in the path, or "" if nothing does.
    pub fn parameter_named(&self, name: &str) -> &str {
        self.parameters.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
    }

    /// The app whose API key the request has, on a route that needs one.
    pub fn key_app(&self) -> &App {
        self.apps.or_default(&self.key_app)
    }

    /// The `Idempotency-Key` header, unless it is blank.
    pub fn idempotency_key(&self) -> Option<String> {
        let key = String::from_utf8_lossy(self.request.headers.get("idempotency-key")?.as_bytes());
        Some(key.trim().to_owned()).filter(|key| !key.is_empty())
    }

    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        read(json_fields(&self.request.body)?)
    }

    /// The form body's fields together with the query's.
    pub fn form<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        read(self.request.form_fields(self.dialect)?)
    }

    pub fn query<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        read(self.request.query_fields(self.dialect)?)
    }

    /// The bearer token. Without one it is "", which fails every token check.
    pub fn bearer(&self) -> &str {
        self.request.bearer().unwrap_or_default()
    }

    /// The caller, with the app that the request names.
    pub fn caller_in(&self, app: Option<&App>) -> Caller {
        Caller { app: app.map(|app| app.id.clone()), ..self.caller.clone() }
    }

    /// An address that somebody wants to sign up with or change to.
    pub fn parse_new_address(&self, text: &str) -> Result<Address, Invalid> {
        self.engine.settings.domains.admit(Address::parse(text)?)
    }

    pub fn parse_new_password(&self, text: &str) -> Result<Password, Invalid> {
        self.engine.settings.password_policy.parse(text)
    }

    /// A `verification_base_url`, for the app that the request names or else the default one.
    pub fn parse_link_base(&self, app: Option<&App>, text: &str) -> Result<LinkBase, Invalid> {
        self.apps.link_base(app.unwrap_or(self.apps.default_app()), self.caller.service.as_ref(), text)
    }

    /// Passes if Turnstile is off. Call it after the other checks: a token can be presented only once.
    pub async fn pass_turnstile(&self, token: &Option<Text>) -> Result<(), Problem> {
        let token = Checks::run(|checks| Some(checks.optional("turnstile_token", token, |text| Ok(text.to_owned()))))?;
        let Some(turnstile) = self.engine.turnstile.as_ref().filter(|_| !self.caller.may(Right::SkipTurnstile)) else {
            return Ok(());
        };
        let passed = turnstile.accepts(&token.unwrap_or_default(), self.caller.ip.unwrap_or_default()).await?;
        passed.then_some(()).ok_or(Problem::ChallengeFailed)
    }

    /// A hosted page in the brand and language of the mail that `link` came in.
    pub fn page(&self, status: u16, page: &Page, link: Option<&Link>) -> Reply {
        self.page_for_app(status, page, link.map_or("", |link| &link.app), link.and_then(|link| link.language))
    }

    pub fn invalid_link(&self, link: Option<&Link>) -> Reply {
        self.page(400, &Page::Problem(PageProblem::InvalidLink), link)
    }

    pub fn page_for_app(&self, status: u16, page: &Page, app: &str, remembered: Option<Language>) -> Reply {
        envelope::page::render(status, page, &self.apps.or_default(app).brand, self.request.page_language(remembered))
    }

    /// Runs a request for a mail, and meanwhile finds out whether a new mail in `lane` has to wait. That depends on no
    /// address, so it reveals no account.
    #[doc(hidden)]
    pub async fn with_mail_delay<T>(&self, lane: Lane, request: impl Future<Output = T>) -> (T, Option<Delay>) {
        let (room, outcome) = tokio::join!(self.engine.read_room(), request);
        let leaves_at = room.ok().and_then(|room| room.leaves_at(&self.engine, lane));
        (outcome, leaves_at.map(|at| Delay::of(at.since(self.engine.clock.now()))))
    }

    /// A page which says that a mail is on its way, or else that it is delayed.
    #[doc(hidden)]
    pub fn mailed_page(&self, page: &Page, delay: Option<Delay>, app: &str, remembered: Option<Language>) -> Reply {
        let Some(delay) = delay else { return self.page_for_app(200, page, app, remembered) };
        let (brand, language) = (&self.apps.or_default(app).brand, self.request.page_language(remembered));
        envelope::page::reply(200, page.render_delayed(delay, brand, language))
    }

    /// Where the app wants people to go when they are done with `link`.
    pub fn continue_url(&self, link: &Link) -> Option<String> {
        self.apps.or_default(&link.app).continue_url.as_ref().map(ToString::to_string)
    }
}

/// Request types are made of [`super::Loose`] fields, so only a field given under two of its names fails here.
fn read<T: DeserializeOwned>(fields: Map<String, Value>) -> Result<T, Problem> {
    T::deserialize(Value::Object(fields)).map_err(|error| Problem::Unreadable(format!("The request has a {error}")))
}
