//! Routes a request to its handler, and turns any failure into that API's error reply.

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use futures_util::FutureExt;
use percent_encoding::percent_decode_str;
use tokio::time::{Instant, sleep_until, timeout};

use super::problem::require;
use super::{
    Access, Answer, Call, Dialect, Incoming, Method, Problem, Reply, Route, console, cors, envelope, suggestion,
};
use crate::keys::Purpose;
use crate::metrics::Metric;
use crate::transaction::{Caller, Right, SendingLimit, noting_sending_limit};
use crate::values::{ClientIp, KeySecret, Language, LinkBase, twilio_sid};
use crate::{Engine, Error, Result};

const MAX_USER_AGENT: usize = 256;

/// One function's routes, without those of the APIs that are turned off.
pub struct Api {
    engine: Arc<Engine>,
    paths: matchit::Router<Vec<Route>>,
}

impl Api {
    /// Panics if two paths overlap, which no input can cause and any test would show.
    pub fn new(engine: Arc<Engine>, routes: Vec<Route>) -> Self {
        let mut by_path = BTreeMap::<_, Vec<Route>>::new();
        let is_open = |route: &Route| {
            route.apis.iter().any(|api| engine.settings.apis.contains(api)) && (route.is_on)(&engine.settings)
        };
        routes.into_iter().filter(is_open).for_each(|route| by_path.entry(route.path).or_default().push(route));
        let mut paths = matchit::Router::new();
        for (path, routes) in by_path {
            paths.insert(path, routes).expect("no two paths overlap");
        }
        Self { engine, paths }
    }

    /// The pattern that `path` matches, if it is one of this function's.
    pub fn pattern_for(&self, path: &str) -> Option<&'static str> {
        Some(self.paths.at(path).ok()?.value.first()?.path)
    }

    /// The wire format that a reply to `path` is in, if it is one of Mailproof's paths or near one.
    pub(super) fn dialect_for(&self, path: &str) -> Option<Dialect> {
        self.paths.at(path).ok().and_then(|found| Some(found.value.first()?.dialect)).or_else(|| Dialect::of(path))
    }

    pub async fn answer(&self, mut request: Incoming) -> Reply {
        if let Some(ip) = self.engine.proxy.as_ref().and_then(|proxy| proxy.caller(&request.headers)) {
            request.source_ip = ip.to_string();
        }
        let (started, request, engine) = (Instant::now(), Arc::new(request), &self.engine);
        let work =
            AssertUnwindSafe(async { tokio::join!(self.dispatch(&request), engine.refresh_apps()).0 }).catch_unwind();
        let (done, sending_limit) = noting_sending_limit(timeout(engine.settings.request_deadline(), work)).await;
        let answer = match done {
            Ok(Ok(answer)) => answer,
            Ok(Err(_)) => Err(Error::Internal("the handler panicked".to_owned()).into()),
            Err(_) => Err(Error::Internal("the request ran out of time".to_owned()).into()),
        };
        let (apps, dialect) = (engine.last_known_apps(), self.dialect_for(&request.path).unwrap_or(Dialect::Link));
        let mut reply = answer.unwrap_or_else(|problem| {
            self.report(&problem, sending_limit);
            envelope::error_reply(dialect, &problem, sending_limit, &request, &apps, self.service_url(&request))
        });
        let routes = self.paths.at(&request.path).into_iter().flat_map(|found| found.value);
        reply = routes
            .filter(|route| route.method == request.method)
            .fold(reply, |reply, route| suggestion::add(reply, route, &request));
        if dialect.has_cors() {
            reply = cors::allow(reply, &request, &apps);
        }
        // Logs the route pattern, because the path can contain an email address.
        tracing::info!(
            gateway_request_id = request.id,
            method = %request.method,
            route = self.pattern_for(&request.path),
            status = reply.status,
            ip = request.source_ip,
            ms = u64::try_from(started.elapsed().as_millis()).unwrap_or(u64::MAX),
            "request"
        );
        reply
    }

    async fn dispatch(&self, request: &Arc<Incoming>) -> Answer {
        let (started, engine) = (Instant::now(), &self.engine);
        let is_cors = request.headers.contains_key("origin");
        if is_cors {
            // Even a 404 needs the apps for its CORS headers. If loading fails, the second attempt below reports it.
            drop(timeout(engine.settings.table_timeout, engine.apps()).await);
        }
        let found = self.paths.at(&request.path);
        let allowed = || {
            found.iter().flat_map(|found| found.value).map(|route| route.method.as_str()).collect::<Vec<_>>().join(", ")
        };
        // An unknown path's preflight passes too, so that the page can go on to read the 404.
        if request.method == Method::OPTIONS && (found.is_ok() || is_cors) {
            return Ok(Reply::empty(204).with("allow", allowed()));
        }
        let Ok(found) = &found else {
            return envelope::page::final_slash_redirect(request).ok_or(Problem::NotFound);
        };
        let method = if request.method == Method::HEAD { &Method::GET } else { &request.method };
        let route = found
            .value
            .iter()
            .find(|route| route.method == method)
            .ok_or_else(|| Problem::MethodNotAllowed(allowed()))?;
        let body_limit = route.body_limit.unwrap_or(engine.settings.limits.body_bytes);
        if request.body.len() > body_limit {
            return Err(Problem::TooLarge(body_limit));
        }
        let mut caller = self.caller(request).await?;
        if route.dialect == Dialect::Console {
            caller = console::authenticate(engine, request, route.access, caller).await?;
        }
        let is_admin = caller.may(Right::ActAsAdmin);
        if route.access == Access::Admin && !is_admin {
            return Err(Problem::Unauthorized);
        }
        if is_admin && matches!(route.access, Access::Admin | Access::AccessTokenOrAdmin | Access::ConsoleSession) {
            require(&caller, route.right)?;
        }
        let key_app = self.key_app(route.access, request).await?;
        let pads_timing = route.depends_on_address && engine.hides_accounts_from(&caller);
        let decode = |(name, value): (&str, &str)| (name.into(), percent_decode_str(value).decode_utf8_lossy().into());
        let (apps, dialect, parameters) =
            (engine.apps().await?, route.dialect, found.params.iter().map(decode).collect());
        let call =
            Call { engine: engine.clone(), apps, caller, request: request.clone(), dialect, parameters, key_app };
        let answer = (route.handler)(call).await;
        if pads_timing {
            if started.elapsed() > engine.settings.hide_floor {
                tracing::warn!(route = route.path, "a reply took longer than MAILPROOF_HIDE_FLOOR_MS");
            }
            sleep_until(started + engine.settings.hide_floor).await;
        }
        answer
    }

    async fn caller(&self, request: &Incoming) -> Result<Caller> {
        let admin = match request.bearer() {
            Some(token) => self.engine.keys.check(Purpose::Admin, token).await?.ok(),
            None => None,
        };
        let user_agent = request.headers.get("user-agent").map(|value| String::from_utf8_lossy(value.as_bytes()));
        let caller = Caller {
            ip: Some(ClientIp::parse(&request.source_ip)),
            user_agent: user_agent.map(|text| text[..text.floor_char_boundary(MAX_USER_AGENT)].to_owned()),
            language: request.header("accept-language").and_then(Language::from_accept_language),
            service: self.service_url(request).cloned().map(LinkBase::trusted),
            ..Caller::default()
        };
        Ok(admin
            .into_iter()
            .fold(caller, |caller, claims| caller.as_admin(&claims.sub, claims.role.unwrap_or_default())))
    }

    fn service_url<'a>(&'a self, request: &'a Incoming) -> Option<&'a url::Url> {
        self.engine.settings.public_url.as_ref().or(request.gateway_url.as_ref())
    }

    /// The app whose key the request has, if its route needs one.
    async fn key_app(&self, access: Access, request: &Incoming) -> Result<String, Problem> {
        let app = match (access, request.basic()) {
            (Access::ApiKey, _) => self.engine.app_of_key(request.bearer().unwrap_or_default()).await?,
            (Access::TwilioCredentials, None) => None,
            // That format has no place to show a test's code.
            (Access::TwilioCredentials, Some((_, token))) if KeySecret::is_test(&token) => None,
            (Access::TwilioCredentials, Some((account, token))) => {
                self.engine.app_of_key(&token).await?.filter(|app| account.eq_ignore_ascii_case(&twilio_sid("AC", app)))
            }
            _ => Some(String::new()),
        };
        app.ok_or(Problem::Unauthorized)
    }

    fn report(&self, problem: &Problem, sending_limit: Option<SendingLimit>) {
        match problem {
            Problem::Failed(error) => tracing::error!(%error, "the request failed"),
            Problem::Refused(refusal) => tracing::info!(?refusal, ?sending_limit, "the request was refused"),
            _ => {}
        }
        if matches!(problem, Problem::Refused(_) | Problem::ChallengeFailed) {
            self.engine.metrics.count(Metric::Refusals);
        }
    }
}
