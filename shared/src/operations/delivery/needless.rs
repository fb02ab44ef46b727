//! Mail whose reason has gone since it was queued.

use crate::records::{Ending, JobStatus, MailJob, Organization};
use crate::table::{Change, Stored};
use crate::transaction::{read_invitation, read_verification};
use crate::{Engine, Result};

/// Why the mail is no longer wanted, if it is not.
pub async fn why_needless(engine: &Engine, job: &MailJob) -> Result<Option<&'static str>> {
    if let Some(id) = job.key.verification() {
        let ending = read_verification(engine, &id).await?.map_or(Some(Ending::Canceled), |it| Some(it.ended?.0));
        return Ok((ending == Some(Ending::Canceled)).then_some("the verification was canceled"));
    }
    let Some((id, link)) = job.key.organization().zip(job.link.as_ref()) else { return Ok(None) };
    let organization = engine.table.get::<Organization>(Organization::key(id));
    Ok(match tokio::try_join!(organization, read_invitation(engine, link))? {
        (None, _) => Some("the organization was deleted"),
        (_, None) => Some("the invitation no longer works"),
        _ => None,
    })
}

/// Ends the job. Nothing went wrong, so no alarm and no webhook hears of it.
pub async fn drop_mail(engine: &Engine, mut job: Stored<MailJob>, why: &str) -> Result<()> {
    job.delivery.finish(JobStatus::Failed, Some(format!("Not sent: {why}")), engine.clock.now());
    job.sealed = None;
    engine.table.commit(Change::new().with(&job)).await
}
