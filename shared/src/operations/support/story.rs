//! The whole story of one address, or of one of an app's own users.

use schemars::JsonSchema;
use serde::Serialize;

use super::advice::{Advice, Case, Cause};
use super::find::{Found, find, misspelling_of};
use super::in_force::{self, InForce, LimitInForce, app_purpose};
use super::person::{Person, ShownPerson, VerificationSummary, people_with};
use super::timeline::{Entry, History};
use super::waits::{self, WaitingMail};
use crate::error::Limit;
use crate::records::{Account, AddressRecord, Status, Verification};
use crate::table::Stored;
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

/// A [`Story`], with the fields that the released type cannot gain.
#[doc(hidden)]
#[non_exhaustive]
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Story", description = "")]
pub struct FullStory {
    #[serde(flatten)]
    story: Story,
    /// The verifications in the timeline, newest first.
    verifications: Vec<VerificationSummary>,
    /// The people whom those belong to.
    people: Vec<ShownPerson>,
    /// Further people whose reference is the same text. Their verifications are not shown.
    other_people: Vec<Person>,
    /// The address's list of its latest eight mails is full, so older ones may be missing unless they belong to `people`.
    may_have_older: bool,
    /// The mails in the timeline that wait for the sending rate, the daily cap or the brake, newest first.
    waiting_mails: Vec<WaitingMail>,
}

/// `text` is an address, an account's id, username or `accountId`, or a verification's id or reference.
pub async fn look_up(engine: &Engine, text: &str) -> Result<Story> {
    Ok(look_up_in_full(engine, text).await?.story)
}

#[doc(hidden)]
pub async fn look_up_in_full(engine: &Engine, text: &str) -> Result<FullStory> {
    let (found, mut people) = tokio::try_join!(find(engine, text), people_with(engine, text.trim()))?;
    let live: Vec<&Person> = people.iter().filter(|person| !person.test).collect();
    let only_person = match (&live[..], &people[..]) {
        ([person], _) => Some(*person),
        (_, [person]) => Some(person),
        _ => None,
    };
    let is_test = found.verification.as_ref().is_some_and(|it| it.terms().is_test);
    let mut full = match found.verification {
        Some(verification) if is_test => tell_of_person(engine, verification, None).await?,
        _ => tell_of_address(engine, found).await?,
    };
    if full.story.account.is_none() && full.story.timeline.is_empty() {
        match only_person {
            Some(person) => full = look_up_person(engine, person, None).await?,
            None if !people.is_empty() => full.story.advice = Advice::about(Cause::SeveralPeople, None),
            None => {}
        }
    }
    people.retain(|person| full.people.iter().all(|shown| shown.person != *person));
    Ok(FullStory { other_people: people, ..full })
}

/// One page of the person's verifications. `after` is the `next` of the page before. The advice is about their newest.
#[doc(hidden)]
pub async fn look_up_person(engine: &Engine, person: &Person, after: Option<&str>) -> Result<FullStory> {
    match person.newest_verification(engine).await? {
        Some(newest) => tell_of_person(engine, newest, after).await,
        None => tell_of_address(engine, Found::default()).await,
    }
}

async fn tell_of_person(engine: &Engine, verification: Stored<Verification>, after: Option<&str>) -> Result<FullStory> {
    let (history, id) = (History::of_person(engine, &verification, after).await?, verification.id.to_string());
    // A test has nothing to do with what is known of the real address.
    let record = match verification.terms().is_test {
        true => None,
        false => Some(read_address(engine, &verification.email).await?),
    };
    let found = Found { email: Some(verification.email.clone()), verification: Some(verification), ..Found::default() };
    let mut full = tell(engine, found, record.as_deref(), history).await?;
    if after.is_some() {
        // The newest was read for the advice, and belongs on the first page.
        full.story.timeline.retain(|entry| entry.id.as_ref() != Some(&id));
        full.verifications.retain(|shown| shown.id != id);
    }
    Ok(full)
}

async fn tell_of_address(engine: &Engine, found: Found) -> Result<FullStory> {
    let record = match &found.email {
        Some(email) => Some(read_address(engine, email).await?),
        None => None,
    };
    let (record, asked_for) = (record.as_deref(), found.verification.as_ref().map(|it| &it.id));
    let history = History::of_address(engine, found.email.as_ref(), found.account.as_ref(), record, asked_for).await?;
    let may_have_older = record.is_some_and(AddressRecord::may_have_lost_traces);
    Ok(FullStory { may_have_older, ..tell(engine, found, record, history).await? })
}

/// With no `record`, the story has no suppression and no limits.
async fn tell(engine: &Engine, found: Found, record: Option<&AddressRecord>, history: History) -> Result<FullStory> {
    let Found { email, account, verification: asked_for, others } = found;
    let (email, now) = (email.as_ref(), engine.clock.now());
    let suppression = record.and_then(|record| record.suppression.as_ref());
    let InForce { limits, stops_resets, wrong_codes: mut timeline } =
        in_force::read(engine, record.and(email), account.as_ref(), &history).await?;
    let waiting_mails = waits::read(engine, &history).await?;
    timeline.extend(history.entries(suppression, now));
    timeline.sort_by(|a, b| b.at.cmp(&a.at));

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
            let verification = asked_for.as_ref().or_else(|| current_verification(engine, &history, account.is_some()));
            let account = account.as_ref().filter(|_| verification.is_none());
            let only_for = verification.and_then(app_purpose);
            let limits: Vec<_> = limits.iter().filter(|full| full.only_for == only_for).cloned().collect();
            let (limits, history, waiting_mails) = (&limits, &history, &waiting_mails);
            Case { email, account, verification, suppression, limits, stops_resets, history, waiting_mails }
                .advice(engine)
        }
    };
    let story = Story {
        email: email.map(|email| email.as_str().to_owned()),
        advice,
        account: account.map(Into::into),
        other_accounts: others.iter().map(ToString::to_string).collect(),
        suppressed: suppression.is_some(),
        limits: in_force::view(limits, now),
        timeline,
    };
    let verifications = history.verifications.iter().map(|it| VerificationSummary::of(engine, it)).collect();
    Ok(FullStory {
        story,
        verifications,
        people: history.people,
        other_people: Vec::new(),
        may_have_older: false,
        waiting_mails,
    })
}

/// The verification that sent the address's newest mail. Anybody can cause a decoy, so a newer decoy is chosen only if
/// the address has no account and nothing real is waiting.
fn current_verification<'a>(
    engine: &Engine,
    history: &'a History,
    has_account: bool,
) -> Option<&'a Stored<Verification>> {
    let mail = history.own_mails().next();
    let is_waiting = history.sign_ups.iter().any(|(_, is_pending)| *is_pending)
        || history
            .own_verifications()
            .any(|it| !it.terms().is_decoy && it.status(engine.clock.now()) == Status::Pending);
    let decoy = history.own_verifications().find(|it| it.terms().is_decoy && !has_account && !is_waiting);
    decoy.filter(|decoy| mail.is_none_or(|job| job.delivery.created_at <= decoy.created_at)).or_else(|| {
        let id = mail?.key.verification()?;
        history.own_verifications().find(|it| it.id == id)
    })
}
