//! The order in which a request for a mail is counted, checked and committed, and the wait that a refusal names.

use std::time::Duration;

use futures_util::future::try_join_all;
use tokio::sync::Mutex;

use super::count::RequestCount;
use super::mailbox::{MailKind, Mailbox, Wait, longest};
use super::request::{Decision, MailRequest, MailRule, Revealed};
use super::sending::Sending;
use crate::error::{Limit, Refusal};
use crate::records::Spent;
use crate::table::{Batch, until_settled};
use crate::transaction::Caller;
use crate::transaction::contest::contest_holder;
use crate::transaction::draft::Draft;
use crate::transaction::limits::Limited;
use crate::values::Address;
use crate::{Engine, Error, Result};

/// Counts the request, checks the mailbox, and commits the rule's records together with its mail. A request that a
/// limit refuses spends nothing, and is told the longest wait of all the limits that are in its way.
pub async fn request_mail<R: MailRule>(
    engine: &Engine,
    caller: &Caller,
    request: MailRequest<'_>,
    rule: &R,
) -> Result<R::Outcome> {
    let count = Mutex::new(RequestCount::default());
    let attempt = || async { attempt(engine, caller, request.clone(), rule, &mut *count.lock().await).await };
    let mut outcome = until_settled(attempt).await;
    // Its own copies can fill the limit for a moment. Once one of them has committed, it is a repeat and is free.
    for pause in [100, 400].map(Duration::from_millis).into_iter().filter(|_| request.has_idempotency_key) {
        if matches!(outcome, Err(Error::Refused(Refusal::Limit { limit: Limit::RequestsPerIp, .. }))) {
            tokio::time::sleep(pause).await;
            outcome = until_settled(attempt).await;
        }
    }
    let mut count = count.lock().await;
    match &outcome {
        Ok(_) => count.finish(engine).await?,
        Err(Error::Refused(Refusal::Suppressed)) if !request.refunds_if_suppressed => count.finish(engine).await?,
        // If it counted, repeating it could fill another limit and so make its `Retry-After` untrue.
        Err(Error::Refused(_)) => count.refund(engine).await,
        Err(_) => {}
    }
    outcome.map_err(|error| error.within(request.expires_at.map_or(Duration::MAX, |at| at.since(engine.clock.now()))))
}

async fn attempt<R: MailRule>(
    engine: &Engine,
    caller: &Caller,
    mut request: MailRequest<'_>,
    rule: &R,
    count: &mut RequestCount,
) -> Result<R::Outcome> {
    let (counted, read) = tokio::join!(count.count(engine, caller, &request), read(engine, caller, &request));
    let ((mut mailboxes, blocks, records), mut draft) = (read?, Draft::new(engine, caller));

    // A repeat is answered even if its first request took the last place in a limit.
    let decision = match rule.decide(&draft, &mut request, records).await? {
        Decision::Free(outcome) => {
            count.refund(engine).await;
            return Ok(outcome);
        }
        decision => decision,
    };

    let (Some(to), Some(first)) = (request.to.first(), mailboxes.first()) else { return Err(no_recipient()) };
    let mut sending = match decision {
        Decision::WriteOnly(_) => Sending::default(),
        _ => Sending::check(engine, caller, &request, first).await,
    };

    // A caller who is at a limit learns nothing about the address, and has no password hashed.
    let caller_wait = match counted.and(count.count_late(&draft, request.late_limit).await) {
        Err(Error::Refused(Refusal::Limit { limit, retry_after })) => Some((limit, retry_after)),
        counted => counted.map(|()| None)?,
    };
    if let Some(wait) = longest(caller_wait.into_iter().chain(blocks.caller)) {
        let others = mailboxes.iter().filter_map(|mailbox| mailbox.wait(engine, request.kind)).chain(sending.waits());
        let refusal = blocks.refusal(&request, others.chain([wait])).unwrap_or(Refusal::limit(wait));
        return Err(Error::Refused(sending.noted(refusal)));
    }

    let mailbox = &mut mailboxes[0];
    if let Some(password) = request.password {
        contest_holder(engine, to, &mut mailbox.record, password).await?;
    }
    let (plan, needs_mail) = match decision {
        Decision::Mail(plan) => (plan, true),
        Decision::WriteOnly(plan) => (plan, false),
        Decision::Decline(outcome) | Decision::Free(outcome) => return Ok(outcome),
        Decision::DeclineAs(limit, outcome) => {
            count.refund(engine).await;
            return limit.count(engine, caller).await.map(|_| outcome);
        }
    };
    if !engine.hides_accounts_from(caller)
        && let Some(Revealed { outcome, audit }) = rule.reveal(mailbox.record.holder.as_ref(), &plan)
    {
        if let Some((account, action, reason)) = audit {
            draft.refuse(account, action, reason).await;
        }
        return Ok(outcome);
    }

    (mailbox.takes_code, mailbox.spent) = (blocks.guesses.is_none(), Spent(draft.now, count.listing()));
    for mailbox in mailboxes.iter_mut().filter(|_| needs_mail) {
        let Some(refusal) = spend(&mut draft, &request, &blocks, &sending, mailbox) else { continue };
        if let Some((account, action)) = mailbox.record.account().zip(request.audit_refusal_as) {
            let reason = if refusal == Refusal::Suppressed { "suppressed" } else { "rate_limited" };
            Draft::new(engine, caller).refuse(account, action, reason).await;
        }
        return Err(Error::Refused(sending.noted(refusal)));
    }
    if let Some((tally, _)) = &sending.trickle
        && let Some(wait) = count.count_trickle(engine, tally).await
    {
        if !sending.stops_silently {
            let refusal = sending.trickle_is_full(wait, draft.now);
            return Err(Error::Refused(sending.noted(refusal)));
        }
        mailboxes[0].has_room &= mailboxes[0].record.is_verified();
    }

    draft.source = sending.source;
    let outcome = rule.write(&mut draft, &mut mailboxes[0], plan).await?;
    for (to, mailbox) in request.to.iter().zip(mailboxes).filter(|_| needs_mail) {
        mailbox.save(&mut draft, to);
    }
    count.commit(draft).await?;
    request.metric.inspect(|metric| engine.metrics.count(*metric));
    Ok(outcome)
}

/// The recipients whose mailboxes would refuse the request now, each with the reason. It changes nothing.
pub async fn refused_recipients(
    engine: &Engine,
    caller: &Caller,
    request: &MailRequest<'_>,
) -> Result<Vec<(Address, Refusal)>> {
    let ((mailboxes, blocks, _), mut draft) = (read(engine, caller, request).await?, Draft::new(engine, caller));
    let refused = |(to, mut mailbox): (&Address, _)| {
        Some((to.clone(), spend(&mut draft, request, &blocks, &Sending::default(), &mut mailbox)?))
    };
    Ok(request.to.iter().zip(mailboxes).filter_map(refused).collect())
}

fn spend(
    draft: &mut Draft,
    request: &MailRequest,
    blocks: &Blocks,
    sending: &Sending,
    mailbox: &mut Mailbox,
) -> Option<Refusal> {
    if mailbox.refuses_as_suppressed(request.kind) {
        return Some(Refusal::Suppressed);
    }
    blocks.refusal(request, mailbox.spend(draft, request.kind).into_iter().chain(sending.waits()))
}

/// Those of a request's `blocked_by` that are full.
#[derive(Default)]
struct Blocks {
    caller: Option<Wait>,
    /// Set if the record's or the address's guesses are used up.
    guesses: Option<Refusal>,
}

impl Blocks {
    /// What the request is refused with, given the `waits` of its other limits.
    fn refusal(&self, request: &MailRequest, waits: impl IntoIterator<Item = Wait>) -> Option<Refusal> {
        let for_guesses = match self.guesses {
            _ if matches!(request.kind, MailKind::Verification { has_link: true, .. }) => None,
            Some(Refusal::Limit { limit, retry_after }) => Some((limit, retry_after)),
            Some(refusal) => return Some(refusal),
            None => None,
        };
        longest(waits.into_iter().chain(for_guesses).chain(request.wait)).map(Refusal::limit)
    }
}

/// One call for each recipient. The first also reads the rule's records and the counters of `blocked_by`.
async fn read(engine: &Engine, caller: &Caller, request: &MailRequest<'_>) -> Result<(Vec<Mailbox>, Blocks, Batch)> {
    let (first, rest) = request.to.split_first().ok_or_else(no_recipient)?;
    let tallies: Vec<_> = request.blocked_by.iter().filter_map(|it| Some((it, it.tally(engine, caller)?))).collect();
    let keys: Vec<_> = tallies.iter().map(|(_, tally)| tally.hit.key()).chain(&request.records).cloned().collect();
    let hidden = engine.hides_accounts_from(caller);
    let rest = try_join_all(rest.iter().map(|to| Mailbox::read(engine, to, request.purpose, hidden, &[])));
    let ((first, batch), rest) = tokio::try_join!(Mailbox::read(engine, first, request.purpose, hidden, &keys), rest)?;

    let (mut blocks, mut must_start_again, mut for_guesses) = (Blocks::default(), false, None);
    for (limited, tally) in tallies {
        let Some(wait) = tally.hit.wait_in(&batch, engine.clock.now()) else { continue };
        match (limited, tally.limit) {
            // These guesses last as long as the sign-up that they are for, so waiting does not help.
            (Limited::WrongCodes(_), _) => must_start_again = true,
            (_, Limit::WrongCodes) => for_guesses = for_guesses.max(Some(wait)),
            (_, limit) => blocks.caller = Some((limit, wait)),
        }
    }
    blocks.guesses = match must_start_again {
        true => Some(Refusal::StartAgain { after: for_guesses.unwrap_or_default() }),
        false => for_guesses.map(|wait| Refusal::limit((Limit::WrongCodes, wait))),
    };
    Ok((std::iter::once(first).chain(rest.into_iter().map(|(mailbox, _)| mailbox)).collect(), blocks, batch))
}

fn no_recipient() -> Error {
    Error::Internal("a mail was asked for with no recipient".to_owned())
}
