//! What the verification API's routes and pages have in common, although three functions serve them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::envelope::page;
use super::reply::whole_seconds;
use super::{Answer, Call, Problem, Reply, Text};
use crate::Error;
use crate::error::Refusal;
use crate::metrics::Metric;
use crate::operations::verifications::tokens::{open_page, page_url};
use crate::records::{JobStatus, Status, Verification};
use crate::render::{Note, Page, PageProblem, VerificationPage};
use crate::transaction::{Progress, VerificationView, find_verification};
use crate::values::VerificationId;

#[derive(Serialize, JsonSchema)]
pub struct VerificationReply {
    #[serde(flatten)]
    verification: VerificationView,
    /// Where to send the person. It holds a secret that lets them enter a code and ask for a resend.
    page_url: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct PageToken {
    pub token: Text,
}

impl Progress {
    pub fn is_undelivered(&self) -> bool {
        matches!(self.mail_status(), JobStatus::Failed | JobStatus::Bounced)
    }
}

impl Call {
    /// The path's id, if it is one of the key's app's.
    pub fn verification_id(&self) -> Option<VerificationId> {
        VerificationId::parse(self.parameter(), &self.key_app().id)
    }

    pub fn status_of(&self, progress: &Progress) -> Status {
        progress.verification.status(self.engine.clock.now())
    }

    pub async fn verification_reply(&self, status: u16, progress: &Progress) -> Answer {
        let page_url = page_url(&self.engine, &self.caller, &progress.verification.id).await?;
        Ok(Reply::json(status, &VerificationReply { verification: progress.view(self.engine.clock.now()), page_url }))
    }

    /// The hosted page's token, and the verification that it opens.
    pub async fn page_token(&self) -> Result<Option<(String, VerificationId)>, Problem> {
        let token = self.form::<PageToken>()?.token.as_str().to_owned();
        Ok(open_page(&self.engine, &token).await?.map(|id| (token, id)))
    }

    /// Where the person goes back to the app, with `verification=ID` in place of any parameter of that name.
    pub fn return_url(&self, verification: &Verification) -> Option<Url> {
        let own = verification.return_url.as_ref();
        let mut url = own.or(self.apps.or_default(&verification.app).continue_url.as_ref())?.clone();
        let ours = format!("verification={}", verification.id);
        let pairs = url.query().unwrap_or_default().split('&');
        let kept = pairs.filter(|pair| !pair.is_empty() && pair.split('=').next() != Some("verification"));
        let query = kept.chain([ours.as_str()]).collect::<Vec<_>>().join("&");
        url.set_query(Some(&query));
        Some(url)
    }

    /// The return URL, if it is verified and a redirect can go there. A mobile app's scheme needs a click.
    pub fn redirect_url(&self, progress: &Progress) -> Option<Url> {
        let is_verified = self.status_of(progress) == Status::Verified;
        self.return_url(&progress.verification).filter(|url| is_verified && matches!(url.scheme(), "http" | "https"))
    }

    /// A page in the verification's look and language.
    pub fn verification_page(&self, status: u16, shown: &VerificationPage, verification: &Verification) -> Reply {
        let (brand, language) =
            (&self.apps.or_default(&verification.app).brand, self.request.page_language(verification.language));
        page::reply(status, shown.render(verification, self.return_url(verification).as_ref(), brand, language))
    }

    /// The page for a verification that is no longer pending.
    pub fn ended_page(&self, progress: &Progress) -> Reply {
        let status = self.status_of(progress);
        let http_status = if status == Status::Verified { 200 } else { 410 };
        self.verification_page(http_status, &VerificationPage::Ended(status), &progress.verification)
    }

    /// [`Call::ended_page`], with a redirect to the app if it is verified.
    pub fn onward(&self, progress: &Progress) -> Reply {
        let page = self.ended_page(progress);
        match self.redirect_url(progress) {
            Some(url) => Reply { status: 303, ..page }.with("location", url),
            None => page,
        }
    }

    /// "Check your email" while the verification is pending.
    pub fn check_page(&self, status: u16, token: &str, progress: &Progress, note: Option<Note>) -> Reply {
        if self.status_of(progress) != Status::Pending {
            return self.onward(progress);
        }
        let wait = progress.verification.resend_at.since(self.engine.clock.now());
        let resend_seconds = if wait.is_zero() { 0 } else { whole_seconds(wait) };
        let page = VerificationPage::CheckEmail { token, undelivered: progress.is_undelivered(), resend_seconds, note };
        self.verification_page(status, &page, &progress.verification)
    }

    /// Shows a refusal on the "check your email" page, so that the person stays on it.
    pub async fn refused_on_page(&self, token: &str, id: &VerificationId, error: Error) -> Answer {
        let Error::Refused(refusal) = error else { return Err(error.into()) };
        self.engine.metrics.count(Metric::Refusals);
        let Some(progress) = find_verification(&self.engine, id).await? else { return Ok(self.invalid_link(None)) };
        let Verification { app, language, .. } = &*progress.verification;
        let ask_to_wait = |wait| {
            let note = Note::TooManyRequests { retry_after_seconds: whole_seconds(wait) };
            self.check_page(429, token, &progress, Some(note))
        };
        Ok(match refusal {
            Refusal::Suppressed => self.page_for_app(400, &Page::Problem(PageProblem::Undeliverable), app, *language),
            Refusal::StartAgain { after } => ask_to_wait(after),
            Refusal::Limit { retry_after, .. } => ask_to_wait(retry_after).with_retry_after(retry_after),
        })
    }
}
