//! What showing the right secret achieves, whether it is a link or a code.

use super::reference::{cancel_with, read_ended_by};
use super::ticket::Ticket;
use crate::Result;
use crate::records::{Browser, Ending, IssuedTicket, MailBudget, ReferenceEntry, VerifiedBy};
use crate::transaction::{Draft, Progress, Refund};
use crate::values::TokenHash;

/// Each press of the button gives a ticket, and the browser follows only the last.
const MOST_TICKETS: usize = 5;

#[doc(hidden)]
#[non_exhaustive]
#[derive(Clone)]
pub enum ShownBy {
    /// The person's own browser, which gets a ticket if the verification has a purpose.
    Browser,
    /// The app's server. With a purpose, that is the redemption.
    Server {
        idempotency_key: Option<String>,
        /// Where the person typed the code, as far as the server says.
        from: Browser,
    },
}

impl ShownBy {
    /// What [`crate::records::Proof::redeemed_by`] is if this request redeems.
    pub(super) fn request_digest(&self) -> Option<TokenHash> {
        let Self::Server { idempotency_key, .. } = self else { return None };
        idempotency_key.as_ref().map(|key| TokenHash::of(&format!("check|{key}")))
    }
}

/// For a verification that still takes its secret. Gives the browser's ticket, if it gets one.
pub(super) async fn accept(
    draft: &mut Draft<'_>,
    progress: &mut Progress,
    by: VerifiedBy,
    shown_by: &ShownBy,
) -> Result<Option<String>> {
    let verification = &mut progress.verification;
    let (is_first, has_purpose) = (verification.ended.is_none(), verification.terms().purpose.is_some());
    let from = match shown_by {
        ShownBy::Browser => {
            Browser { ip: draft.caller.ip.map(|ip| ip.to_string()), user_agent: draft.caller.user_agent.clone() }
        }
        ShownBy::Server { from, .. } => {
            Browser { ip: from.ip.clone().or(verification.client_ip.clone()), ..from.clone() }
        }
    };
    let (ticket, hash) =
        (has_purpose && matches!(shown_by, ShownBy::Browser)).then(|| Ticket::generate(verification)).unzip();
    let proof = &mut verification.added.proof;
    if is_first || ticket.is_none() {
        proof.from = (from != Browser::default()).then(|| from.clone());
    }
    if let Some(hash) = hash {
        let to = (proof.from.as_ref() != Some(&from)).then_some(from);
        proof.tickets.push(IssuedTicket { hash, expires_at: draft.now + IssuedTicket::LIFETIME, to });
        proof.tickets.drain(..proof.tickets.len().saturating_sub(MOST_TICKETS));
    } else if has_purpose {
        (proof.redeemed_at, proof.redeemed_by) = (Some(draft.now), shown_by.request_digest());
        if verification.terms().purpose.is_some_and(|purpose| purpose.ends_others()) {
            let digest = ReferenceEntry::digest(verification.reference.as_deref().unwrap_or_default());
            let others = read_ended_by(draft.engine, verification.scope(), &digest, &verification.id).await?;
            cancel_with(draft, others).await?;
        }
    }

    draft.verifies = draft.verifies.take().filter(|_| is_first && !verification.terms().is_test);
    if !is_first {
        draft.change.put(verification);
        return Ok(ticket);
    }
    let spent = std::mem::take(&mut verification.added.spent);
    // A code that the caller chose proves no mailbox.
    if by != VerifiedBy::Caller && !spent.is_empty() {
        let budget = MailBudget::of_verification(&verification.app, verification.terms().purpose);
        draft.refund = Some(Refund { to: verification.email.clone(), budget, spent });
    }
    draft.end_verification(progress, Ending::Verified(by)).await.map(|()| ticket)
}
