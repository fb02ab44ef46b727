//! The app's server trades a browser's ticket for the verification, once.

use super::reference::{cancel_with, read_ended_by};
use super::ticket::Ticket;
use crate::records::{Purpose, Scope};
use crate::table::until_settled;
use crate::transaction::{Caller, Draft, Progress, find_verification};
use crate::values::TokenHash;
use crate::{Engine, Result};

#[non_exhaustive]
pub enum Outcome {
    /// By this request, or by the one that it repeats.
    Redeemed(Box<Progress>),
    AlreadyUsed,
    /// Unknown, expired or canceled, or of another app or purpose.
    InvalidTicket,
}

pub async fn redeem(
    engine: &Engine,
    caller: &Caller,
    scope: Scope<'_>,
    ticket: &str,
    purpose: Purpose,
    idempotency_key: Option<&str>,
) -> Result<Outcome> {
    let Some(ticket) = Ticket::parse(ticket, scope) else { return Ok(Outcome::InvalidTicket) };
    let request = idempotency_key.map(|key| TokenHash::of(&format!("{}|{key}", ticket.hash.as_str())));
    let others = || async {
        let Some(digest) = ticket.reference_digest else { return Ok(Vec::new()) };
        read_ended_by(engine, scope, digest, &ticket.verification).await
    };
    until_settled(|| async {
        let (progress, others) = tokio::try_join!(find_verification(engine, &ticket.verification), others())?;
        let Some(mut progress) = progress.filter(|it| it.verification.terms().purpose == Some(purpose)) else {
            return Ok(Outcome::InvalidTicket);
        };
        let (mut draft, is_open) = (Draft::new(engine, caller), progress.verification.awaits_redemption());
        let proof = &mut progress.verification.added.proof;
        let issued = match proof.tickets.iter().find(|issued| issued.hash == ticket.hash) {
            Some(_) if request.is_some() && proof.redeemed_by == request => {
                return Ok(Outcome::Redeemed(Box::new(progress)));
            }
            Some(_) if proof.redeemed_at.is_some() => return Ok(Outcome::AlreadyUsed),
            Some(issued) if is_open && issued.expires_at > draft.now => issued,
            _ => return Ok(Outcome::InvalidTicket),
        };
        proof.from = issued.to.clone().or(proof.from.take());
        (proof.redeemed_at, proof.redeemed_by) = (Some(draft.now), request.clone());
        // The write depends on the revision that was read, so of several requests at once only one redeems.
        draft.change.put(&progress.verification);
        cancel_with(&mut draft, others).await?;
        draft.commit().await.map(|()| Outcome::Redeemed(Box::new(progress)))
    })
    .await
}
