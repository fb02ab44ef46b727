//! What the console shows, and what it does to a verification, as routes of the admin API.

use mailproof_shared::http::envelope::admin;
use mailproof_shared::http::{Answer, Call, Checks, Dialect, Method, Problem, Reply, Route, Text, codes};
use mailproof_shared::operations::support::find::verification_id;
use mailproof_shared::operations::support::overview::{MOST_DAYS, Stats, stats};
use mailproof_shared::operations::support::story::{FullStory, look_up_in_full, look_up_person};
use mailproof_shared::operations::verifications::end::delete;
use mailproof_shared::operations::verifications::resend::{Asker, resend};
use mailproof_shared::records::Status;
use mailproof_shared::transaction::Right;
use mailproof_shared::values::Invalid;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::parse_cursor;
use crate::people::{is_test, named_person};

pub fn routes() -> Vec<Route> {
    let api = Dialect::Admin;
    vec![
        api.route(Method::GET, "/api/Lookup", "Read an address's whole story", get_story)
            .query::<Search>()
            .gives::<FullStory>(200),
        api.route(Method::GET, "/api/Stats", "Read the figures of the last days", get_stats)
            .query::<Period>()
            .gives::<Stats>(200),
        api.route(
            Method::POST,
            "/api/Verifications/{id}/resend",
            "Mail any app's verification again",
            resend_verification,
        )
        .takes_idempotency_key()
        .refuses(&[400, 404, 409, 429]),
        api.route(Method::DELETE, "/api/Verifications/{id}", "Erase any app's verification", erase_verification)
            .takes_right(Right::Erase)
            .refuses(&[404]),
    ]
}

#[derive(Deserialize, JsonSchema)]
pub struct Search {
    /// An address, an account's id, username or `accountId`, or a verification's id or reference.
    #[schemars(example = &"jo@example.com")]
    pub q: Text,
    /// Makes `q` the reference of one of this app's users, and leaves everything else out.
    app: Option<Text>,
    /// With `app`: `true` for the verifications that were made with a test key, instead of the live ones.
    test: Option<Text>,
    /// With `app`: the person's `next` from the page before.
    next: Option<Text>,
}

impl Search {
    pub async fn story(&self, call: &Call) -> Result<FullStory, Problem> {
        let mut checks = Checks::default();
        let text = checks.required("q", &self.q, |text| Ok(text.to_owned()));
        let (is_test, next) = (is_test(&mut checks, &self.test), checks.optional("next", &self.next, parse_cursor));
        let Some(app) = self.app.as_ref().filter(|app| !app.is_missing()) else {
            if is_test || next.is_some() {
                checks.refuse("app", Invalid::new("required", "Required with `test` or `next`"));
            }
            return Ok(look_up_in_full(&call.engine, &checks.finish(text)?).await?);
        };
        let person = named_person(call, checks, app, text, is_test).await?;
        Ok(look_up_person(&call.engine, &person, next.as_deref()).await?)
    }
}

async fn get_story(call: Call) -> Answer {
    Ok(Reply::json(200, &call.query::<Search>()?.story(&call).await?))
}

#[derive(Deserialize, JsonSchema)]
pub struct Period {
    /// 1 to 366; 30 by default.
    days: Option<Text>,
    /// All apps by default.
    pub app: Option<Text>,
}

impl Period {
    pub async fn stats(&self, call: &Call) -> Result<Stats, Problem> {
        let mut checks = Checks::default();
        let days = checks.optional("days", &self.days, |text| {
            let days = text.parse().ok().filter(|days| (1..=MOST_DAYS).contains(days));
            days.ok_or(Invalid::new("range", format!("Must be from 1 to {MOST_DAYS}")))
        });
        let app = checks.app(&call.apps, &self.app).map(|app| app.id.as_str());
        Ok(stats(&call.engine, checks.finish(Some(days.unwrap_or(30)))?, app).await?)
    }
}

async fn get_stats(call: Call) -> Answer {
    Ok(Reply::json(200, &call.query::<Period>()?.stats(&call).await?))
}

fn no_verification() -> Answer {
    Ok(admin::reply(codes::NOT_FOUND, "No verification has this id"))
}

async fn resend_verification(call: Call) -> Answer {
    let Some(id) = verification_id(call.parameter()) else { return no_verification() };
    match resend(&call.engine, &call.caller, &id, Asker::Server(call.idempotency_key().as_deref())).await? {
        None => no_verification(),
        Some((progress, _)) if call.status_of(&progress) == Status::Pending => Ok(Reply::empty(204)),
        Some(_) => Ok(admin::reply(codes::NOT_PENDING, "The verification is not pending")),
    }
}

async fn erase_verification(call: Call) -> Answer {
    let Some(id) = verification_id(call.parameter()) else { return no_verification() };
    delete(&call.engine, &id).await?;
    Ok(Reply::empty(204))
}
