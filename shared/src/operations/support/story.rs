//! One address's whole story.

use schemars::JsonSchema;
use serde::Serialize;

use super::advice::{Advice, Case, Cause};
use super::find::{Found, find, misspelling_of};
use super::in_force::{self, InForce, LimitInForce};
use super::timeline::{Entry, History};
use crate::error::Limit;
use crate::records::{Account, Verification};
use crate::transaction::read_address;
use crate::{Engine, Result};

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Story {
    pub email: Option<String>,
    pub advice: Advice,
    pub account: Option<AccountSummary>,
    /// The ids of further accounts that the same text names.
    pub other_accounts: Vec<String>,
    pub suppressed: bool,
    pub limits: Vec<LimitInForce>,
    /// Newest first.
    pub timeline: Vec<Entry>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct AccountSummary {
    pub id: String,
    account_id: Option<String>,
    username: Option<String>,
    name: Option<String>,
    app: String,
    created_at: String,
    email_verified_at: Option<String>,
}

impl From<Account> for AccountSummary {
    fn from(account: Account) -> Self {
        Self {
            id: account.id.to_string(),
            account_id: account.external_id.map(Into::into),
            username: account.username.map(|username| username.as_str().to_owned()),
            name: account.name.map(Into::into),
            app: account.app,
            created_at: account.created_at.rfc3339(),
            email_verified_at: account.verified_at.map(|at| at.rfc3339()),
        }
    }
}

/// `text` is an address, an account's id, username or `accountId`, or a verification's id.
pub async fn look_up(engine: &Engine, text: &str) -> Result<Story> {
    let Found { email, account, verification: asked_for, others } = find(engine, text).await?;
    let (email, record) = match &email {
        Some(email) => (Some(email), Some(read_address(engine, email).await?.into_inner())),
        None => (None, None),
    };
    let suppression = record.as_ref().and_then(|record| record.suppression.as_ref());
    let history = History::read(engine, account.as_ref(), record.as_ref(), asked_for.as_ref()).await?;
    let InForce { limits, stops_resets, wrong_codes: mut timeline } =
        in_force::read(engine, email, account.as_ref(), &history).await?;
    timeline.extend(history.entries(suppression, engine.clock.now()));
    timeline.sort_by(|a, b| b.at.cmp(&a.at));

    let has_newest_mail =
        |it: &&Verification| history.mails.first().is_some_and(|job| job.key.pk == Verification::key(&it.id).pk);
    let verification = history
        .verifications
        .iter()
        .map(|it| &**it)
        .find(|it| asked_for.as_ref().map_or(has_newest_mail(it), |id| it.id == *id));
    let advice = match (&account, email) {
        (None, None) => Advice::about(Cause::Unknown, None),
        (None, Some(email)) if timeline.is_empty() && limits.iter().all(|full| full.limit == Limit::DailyCap) => {
            let slip = misspelling_of(engine, email).await?;
            let cause = match slip {
                Some(_) => Cause::Misspelt,
                None if engine.settings.domains.admit(email.clone()).is_err() => Cause::RefusedDomain,
                None => Cause::Unknown,
            };
            Advice::about(cause, slip.as_ref())
        }
        _ => {
            let account = account.as_ref().filter(|_| verification.is_none());
            Case { email, account, verification, suppression, limits: &limits, stops_resets, history: &history }
                .advice(engine)
        }
    };
    Ok(Story {
        email: email.map(|email| email.as_str().to_owned()),
        advice,
        account: account.map(Into::into),
        other_accounts: others.iter().map(ToString::to_string).collect(),
        suppressed: suppression.is_some(),
        limits: limits.into_iter().map(|limit| limit.view(engine.clock.now())).collect(),
        timeline,
    })
}
