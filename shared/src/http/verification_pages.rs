//! What the verification API's hosted pages have in common, and the way from them back to the app.

use schemars::JsonSchema;
use serde::Deserialize;
use url::Url;

use super::envelope::page;
use super::reply::whole_seconds;
use super::{Answer, Call, Problem, Reply, Text};
use crate::Error;
use crate::error::Refusal;
use crate::metrics::Metric;
use crate::operations::verifications::tokens::open_page;
use crate::records::{JobStatus, Status, Terms, Verification};
use crate::render::{Delay, Note, Page, PageProblem, PurposePage, VerificationPage};
use crate::transaction::{Progress, find_verification};
use crate::values::{Brand, Language, VerificationId};

#[derive(Deserialize, JsonSchema)]
pub struct PageToken {
    pub token: Text,
}

impl Progress {
    /// Whether the person is told that the mail has failed. A known person never is, because a decoy has no mail.
    pub fn is_undelivered(&self) -> bool {
        matches!(self.mail_status(), JobStatus::Failed | JobStatus::Bounced)
            && !self.verification.terms().is_for_known_person()
    }
}

impl Call {
    /// The hosted page's token, and the verification that it opens.
    pub async fn page_token(&self) -> Result<Option<(String, VerificationId)>, Problem> {
        let token = self.form::<PageToken>()?.token.as_str().to_owned();
        Ok(open_page(&self.engine, &token).await?.map(|id| (token, id)))
    }

    /// Where the person goes back to the app. A known person's URL never has the verification's id: an app that signed
    /// people in by that would let in a browser that only waited.
    pub(crate) fn way_back(&self, verification: &Verification, terms: &Terms, ticket: Option<&str>) -> Option<Url> {
        let own = verification.return_url.as_ref();
        let mut url = own.or(self.apps.or_default(&verification.app).continue_url.as_ref())?.clone();
        let our_names = if terms.purpose.is_some() { &["verification", "ticket"][..] } else { &["verification"] };
        let pairs = url.query().unwrap_or_default().split('&').filter(|pair| !pair.is_empty());
        let kept = pairs.filter(|pair| !our_names.contains(&pair.split('=').next().unwrap_or_default()));
        let id = (!terms.is_for_known_person()).then(|| format!("verification={}", verification.id));
        let query: Vec<_> = kept.map(str::to_owned).chain(id).chain(ticket.map(|it| format!("ticket={it}"))).collect();
        url.set_query((!query.is_empty()).then(|| query.join("&")).as_deref());
        Some(url)
    }

    /// Where a browser with no ticket is redirected, if it is.
    pub fn redirect_url(&self, progress: &Progress) -> Option<Url> {
        let (verification, terms) = (&progress.verification, progress.verification.terms());
        let goes_on = self.status_of(progress) == Status::Verified && !terms.is_for_known_person();
        self.way_back(verification, terms, None).filter(|url| goes_on && takes_redirect(url))
    }

    fn look_of(&self, verification: &Verification) -> (&Brand, Language) {
        (&self.apps.or_default(&verification.app).brand, self.request.page_language(verification.language))
    }

    /// A page in the verification's look, language and wording.
    #[doc(hidden)]
    pub fn show_page(&self, status: u16, shown: &VerificationPage, progress: &Progress, ticket: Option<&str>) -> Reply {
        let (verification, terms) = (&progress.verification, progress.verification.terms());
        let ((brand, language), onward) = (self.look_of(verification), self.way_back(verification, terms, ticket));
        let delay = self.delay_of(progress);
        page::reply(status, shown.render_with(verification, terms, delay, onward.as_ref(), brand, language))
    }

    /// What the waiting page says of a mail that has to wait. It is the same for a known person as for a decoy.
    #[doc(hidden)]
    pub fn delay_of(&self, progress: &Progress) -> Option<Delay> {
        let now = self.engine.clock.now();
        let until = progress.delayed_until(now)?;
        let mail = progress.mail.as_ref().filter(|_| !progress.verification.terms().is_for_known_person());
        Some(Delay {
            outlasts_mail: mail.is_some_and(|mail| until >= mail.give_up_at),
            allows_resend: !progress.resend_would_wait(now),
            ..Delay::of(until.since(now))
        })
    }

    #[doc(hidden)]
    pub fn show_purpose_page(&self, status: u16, shown: &PurposePage, progress: &Progress) -> Reply {
        let (verification, terms) = (&progress.verification, progress.verification.terms());
        let ((brand, language), onward) = (self.look_of(verification), self.way_back(verification, terms, None));
        page::reply(status, shown.render_with(verification, terms, onward.as_ref(), brand, language))
    }

    /// The page for a browser that has the secret of a verification which no longer takes it.
    pub fn ended_page(&self, progress: &Progress) -> Reply {
        match self.status_of(progress) {
            Status::Verified if progress.verification.terms().is_for_known_person() => {
                self.show_purpose_page(410, &PurposePage::AlreadyUsed, progress)
            }
            Status::Verified => self.show_page(200, &VerificationPage::Ended(Status::Verified), progress, None),
            status => self.show_page(410, &VerificationPage::Ended(status), progress, None),
        }
    }

    /// [`Call::ended_page`], with a redirect to the app if it is verified.
    pub fn onward(&self, progress: &Progress) -> Reply {
        redirected(self.ended_page(progress), self.redirect_url(progress))
    }

    /// The same for a browser that has just been given a ticket.
    #[doc(hidden)]
    pub fn onward_with(&self, progress: &Progress, ticket: &str) -> Reply {
        let page = self.show_page(200, &VerificationPage::Ended(Status::Verified), progress, Some(ticket));
        let url = self.way_back(&progress.verification, progress.verification.terms(), Some(ticket));
        redirected(page, url.filter(takes_redirect))
    }

    /// "Check your email" while the verification is pending.
    pub fn check_page(&self, status: u16, token: &str, progress: &Progress, note: Option<Note>) -> Reply {
        match self.status_of(progress) {
            Status::Pending => {}
            Status::Verified if progress.verification.terms().is_for_known_person() => {
                return self.show_purpose_page(200, &PurposePage::FinishedElsewhere, progress);
            }
            _ => return self.onward(progress),
        }
        let wait = progress.verification.resend_at.since(self.engine.clock.now());
        let resend_seconds = if wait.is_zero() { 0 } else { whole_seconds(wait) };
        let page = VerificationPage::CheckEmail { token, undelivered: progress.is_undelivered(), resend_seconds, note };
        self.show_page(status, &page, progress, None)
    }

    /// Shows a refusal on the "check your email" page, so that the person stays on it.
    pub async fn refused_on_page(&self, token: &str, id: &VerificationId, error: Error) -> Answer {
        let Error::Refused(refusal) = error else { return Err(error.into()) };
        self.engine.metrics.count(Metric::Refusals);
        let Some(progress) = find_verification(&self.engine, id).await? else { return Ok(self.invalid_link(None)) };
        let ask_to_wait = |wait| {
            let note = Note::TooManyRequests { retry_after_seconds: whole_seconds(wait) };
            self.check_page(429, token, &progress, Some(note))
        };
        Ok(match refusal {
            Refusal::Suppressed => {
                let ((brand, language), terms) = (self.look_of(&progress.verification), progress.verification.terms());
                page::reply(400, Page::Problem(PageProblem::Undeliverable).render_with(brand, language, terms))
            }
            Refusal::StartAgain { after } => ask_to_wait(after),
            Refusal::Limit { retry_after, .. } => ask_to_wait(retry_after).with_retry_after(retry_after),
        })
    }
}

/// A mobile app's own scheme needs a click.
fn takes_redirect(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

fn redirected(page: Reply, to: Option<Url>) -> Reply {
    match to {
        Some(url) => Reply { status: 303, ..page }.with("location", url),
        None => page,
    }
}
