//! Mail whose reason has gone since it was queued.

use std::time::Duration;

use crate::records::{
    Ending, Job, JobStatus, LinkPurpose, LoginChallenge, MailClass, MailJob, Organization, Registration, SignUp,
    Status, Terms,
};
use crate::table::{Change, Order, Stored};
use crate::transaction::{read_account, read_address, read_invitation, read_link, read_verification};
use crate::values::{TokenHash, VerificationId};
use crate::{Engine, Result};

/// A mail that the mailer meets sooner than this has not waited, and costs no further reads.
const PROMPT: Duration = Duration::from_secs(10);
/// How many of a record's newest mails are searched for one that replaces an older one.
const NEWEST_SEARCHED: i32 = 10;

/// Why the mail is no longer wanted, if it is not.
pub async fn why_needless(engine: &Engine, job: &MailJob) -> Result<Option<&'static str>> {
    Ok(read_terms(engine, job).await?.err())
}

/// The terms that the mail is worded by, or why it is no longer wanted.
#[doc(hidden)]
pub async fn read_terms(engine: &Engine, job: &MailJob) -> Result<Result<Terms, &'static str>> {
    let has_waited = job.delivery.held_by().is_some() || engine.clock.now().since(job.delivery.created_at) > PROMPT;
    let terms = async {
        match job.key.verification() {
            Some(id) => read_verifications_terms(engine, &id, has_waited).await,
            None => Ok(why_secret_is_dead(engine, job, has_waited).await?.map_or(Ok(Terms::default()), Err)),
        }
    };
    Ok(match tokio::try_join!(terms, is_replaced(engine, job))? {
        (Ok(_), true) => Err("a newer mail takes its place"),
        (terms, _) => terms,
    })
}

async fn read_verifications_terms(
    engine: &Engine,
    id: &VerificationId,
    has_waited: bool,
) -> Result<Result<Terms, &'static str>> {
    let verification = read_verification(engine, id).await?;
    Ok(match verification.filter(|it| !matches!(it.ended, Some((Ending::Canceled, _)))) {
        None => Err("the verification was canceled"),
        Some(it) if it.terms().is_decoy => Err("the verification is a decoy"),
        Some(it) if has_waited && it.status(engine.clock.now()) != Status::Pending => Err("the verification has ended"),
        Some(it) => Ok(it.terms().clone()),
    })
}

/// A notice is always sent, even if its link is dead.
async fn why_secret_is_dead(engine: &Engine, job: &MailJob, has_waited: bool) -> Result<Option<&'static str>> {
    const CODE: &str = "its code no longer works";
    let (works, why) = match (job.key.organization(), job.letter.as_str(), &job.link) {
        (Some(id), _, Some(link)) => {
            let organization = engine.table.get::<Organization>(Organization::key(id));
            match tokio::try_join!(organization, read_invitation(engine, link))? {
                (None, _) => (false, "the organization was deleted"),
                (_, invitation) => (invitation.is_some(), "the invitation no longer works"),
            }
        }
        _ if !has_waited => return Ok(None),
        (_, "verify_link" | "reset_password", Some(link)) => {
            (link_works(engine, link).await?, "its link no longer works")
        }
        (_, "login_code", Some(challenge)) => (login_code_works(engine, job, challenge).await?, CODE),
        (_, "verify_code", _) => (sign_up_code_works(engine, job).await?, CODE),
        _ => return Ok(None),
    };
    Ok((!works).then_some(why))
}

/// For an account's verification, change or reset link. The mailer gives a mail up before its link expires.
async fn link_works(engine: &Engine, hash: &TokenHash) -> Result<bool> {
    let Some(link) = read_link(engine, hash).await? else { return Ok(false) };
    Ok(match &link.purpose {
        LinkPurpose::Verify { account, link_epoch, .. } => {
            read_account(engine, *account).await?.is_some_and(|it| it.link_epoch == *link_epoch && !it.is_verified())
        }
        LinkPurpose::ChangeAddress { account, link_epoch } => read_account(engine, *account)
            .await?
            .is_some_and(|it| it.pending.as_ref().is_some_and(|pending| pending.epoch == *link_epoch)),
        LinkPurpose::ResetPassword { account, link_epoch, password_epoch } => read_account(engine, *account)
            .await?
            .is_some_and(|it| it.link_epoch == *link_epoch && it.password_epoch == *password_epoch),
        LinkPurpose::UndoChange { .. } | LinkPurpose::Invitation { .. } => true,
    })
}

/// A challenge ends when it is answered, and when its account gets a new password.
async fn login_code_works(engine: &Engine, job: &MailJob, challenge: &TokenHash) -> Result<bool> {
    let Some(challenge) = engine.table.get::<LoginChallenge>(LoginChallenge::key(challenge)).await? else {
        return Ok(false);
    };
    let Some((account, (_, epoch))) = job.key.account().zip(challenge.holder.as_ref()) else { return Ok(true) };
    Ok(read_account(engine, account).await?.is_none_or(|account| account.password_epoch == *epoch))
}

/// For the code of a sign-up or of an app registration.
async fn sign_up_code_works(engine: &Engine, job: &MailJob) -> Result<bool> {
    if let Some(id) = job.key.registration() {
        return Ok(engine.table.get::<Registration>(Registration::key(id)).await?.is_some_and(|it| !it.is_completed()));
    }
    let Some(id) = job.key.account() else { return Ok(true) };
    let Some(sign_up) = engine.table.get::<SignUp>(SignUp::key(id)).await? else { return Ok(false) };
    Ok(!read_address(engine, &sign_up.email).await?.is_verified())
}

/// Whether the mail was held, and a resend of it has gone since or is due now. The newest is never replaced, so one goes.
async fn is_replaced(engine: &Engine, job: &MailJob) -> Result<bool> {
    // An organization's invitations are for different people, and each sign-in code answers only its own challenge.
    let can_be_resent = matches!(&*job.letter, "verification" | "verify_link" | "verify_code" | "account_exists");
    if !can_be_resent || job.class() == MailClass::Recovery || job.delivery.held_by().is_none() {
        return Ok(false);
    }
    let newest = engine.table.page::<MailJob>(&job.key.pk, MailJob::PREFIX, Order::NewestFirst, NEWEST_SEARCHED, None);
    let goes = |newer: &Stored<MailJob>| match newer.delivery.status {
        JobStatus::Sent => true,
        JobStatus::Queued => newer.delivery.not_before <= engine.clock.now(),
        _ => false,
    };
    Ok(newest.await?.records.iter().any(|it| it.key.sk > job.key.sk && it.letter == job.letter && goes(it)))
}

/// Ends the job. Nothing went wrong, so no alarm and no webhook hears of it.
pub async fn drop_mail(engine: &Engine, mut job: Stored<MailJob>, why: &str) -> Result<()> {
    job.delivery.finish(JobStatus::Failed, Some(format!("Not sent: {why}")), engine.clock.now());
    job.sealed = None;
    engine.table.commit(Change::new().with(&job)).await
}
