//! Mail whose reason has gone since it was queued.

use crate::records::{Ending, JobStatus, MailJob, Organization, Terms};
use crate::table::{Change, Stored};
use crate::transaction::{read_invitation, read_verification};
use crate::{Engine, Result};

/// Why the mail is no longer wanted, if it is not.
pub async fn why_needless(engine: &Engine, job: &MailJob) -> Result<Option<&'static str>> {
    Ok(read_terms(engine, job).await?.err())
}

/// The terms that the mail is worded by, or why it is no longer wanted.
#[doc(hidden)]
pub async fn read_terms(engine: &Engine, job: &MailJob) -> Result<Result<Terms, &'static str>> {
    if let Some(id) = job.key.verification() {
        let verification = read_verification(engine, &id).await?;
        return Ok(match verification.filter(|it| !matches!(it.ended, Some((Ending::Canceled, _)))) {
            None => Err("the verification was canceled"),
            Some(verification) if verification.terms().is_decoy => Err("the verification is a decoy"),
            Some(verification) => Ok(verification.terms().clone()),
        });
    }
    let Some((id, link)) = job.key.organization().zip(job.link.as_ref()) else { return Ok(Ok(Terms::default())) };
    let organization = engine.table.get::<Organization>(Organization::key(id));
    Ok(match tokio::try_join!(organization, read_invitation(engine, link))? {
        (None, _) => Err("the organization was deleted"),
        (_, None) => Err("the invitation no longer works"),
        _ => Ok(Terms::default()),
    })
}

/// Ends the job. Nothing went wrong, so no alarm and no webhook hears of it.
pub async fn drop_mail(engine: &Engine, mut job: Stored<MailJob>, why: &str) -> Result<()> {
    job.delivery.finish(JobStatus::Failed, Some(format!("Not sent: {why}")), engine.clock.now());
    job.sealed = None;
    engine.table.commit(Change::new().with(&job)).await
}
