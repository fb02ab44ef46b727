//! What an operation tells the step: which mail it wants, and its own rule.

use std::time::Duration;

use super::mailbox::{MailKind, Mailbox};
use crate::Result;
use crate::clock::Timestamp;
use crate::error::Limit;
use crate::metrics::Metric;
use crate::records::{Action, Holder, Key, MailSource, Purpose};
use crate::table::Batch;
use crate::transaction::draft::Draft;
use crate::transaction::limits::Limited;
use crate::values::{AccountId, Address, Password};

#[derive(Clone)]
pub struct MailRequest<'a> {
    /// All of them are mailed, or none.
    pub to: &'a [Address],
    pub kind: MailKind,
    /// A verification's app and purpose, which have budgets of their own.
    pub purpose: Option<(&'a str, Purpose)>,
    /// Who causes the mail, for the brake. By default that is the public sign-ups of the address's or the caller's app.
    pub source: Option<MailSource>,
    /// It is for an account that has verified another address.
    pub is_never_braked: bool,
    /// The request counts against each of these, once for every recipient.
    pub limits: Vec<Limited<'a>>,
    /// A limit that applies only because of what [`MailRule::decide`] has found.
    pub late_limit: Option<Limited<'a>>,
    /// Limits that the request does not count against, but that stop it while they are full, such as the wrong codes.
    pub blocked_by: Vec<Limited<'a>>,
    /// A limit of the rule's own that is full, and for how much longer.
    pub wait: Option<(Limit, Duration)>,
    /// The rule's own records, which are read in the same call as the mailbox.
    pub records: Vec<Key>,
    /// The password of a sign-up. If an unverified account holds the address with another, it becomes contested.
    pub password: Option<&'a Password>,
    /// When the request's token or record expires. Nobody is told to wait for longer than that.
    pub expires_at: Option<Timestamp>,
    /// If the mailbox refuses, the account that holds it gets an audit event of this action.
    pub audit_refusal_as: Option<Action>,
    /// A suppressed address usually counts against `limits`, so that nobody can test addresses for free.
    pub refunds_if_suppressed: bool,
    /// It came with an `Idempotency-Key`, so copies of it may be under way.
    pub has_idempotency_key: bool,
    /// Counted once the mail is committed.
    pub metric: Option<Metric>,
}

impl<'a> MailRequest<'a> {
    pub fn new(to: &'a Address, kind: MailKind, limits: &[Limited<'a>]) -> Self {
        Self::for_all(std::slice::from_ref(to), kind, limits)
    }

    pub fn for_all(to: &'a [Address], kind: MailKind, limits: &[Limited<'a>]) -> Self {
        Self {
            to,
            kind,
            purpose: None,
            source: None,
            is_never_braked: false,
            limits: limits.to_vec(),
            late_limit: None,
            blocked_by: Vec::new(),
            wait: None,
            records: Vec::new(),
            password: None,
            expires_at: None,
            audit_refusal_as: None,
            refunds_if_suppressed: false,
            has_idempotency_key: false,
            metric: None,
        }
    }
}

/// An operation's own part of asking for a mail. The methods are called again if another writer gets in the way.
pub trait MailRule {
    /// What `decide` hands on to the other two.
    type Plan;
    type Outcome;

    /// Whether there is a mail to send. It writes nothing, and may correct `request` by what it finds.
    async fn decide(&self, draft: &Draft<'_>, request: &mut MailRequest<'_>, records: Batch) -> Result<Decision<Self>>;

    /// The answer in place of the mail, if the account that holds the address, or the lack of one, rules it out.
    /// This is not called while accounts are hidden from the caller.
    fn reveal(&self, _holder: Option<&Holder>, _: &Self::Plan) -> Option<Revealed<Self::Outcome>> {
        None
    }

    /// Puts the mail and the operation's records into the draft. The step writes the mailbox's record, and commits.
    async fn write(&self, draft: &mut Draft<'_>, mailbox: &mut Mailbox, plan: Self::Plan) -> Result<Self::Outcome>;
}

pub enum Decision<R: MailRule + ?Sized> {
    Mail(R::Plan),
    /// The records are written, but no mail is needed, so the mailbox is left alone.
    WriteOnly(R::Plan),
    /// Nothing is written. The request counts against its limits, and is refused instead if they are full.
    Decline(R::Outcome),
    /// The same, but it counts against this limit in place of its own.
    DeclineAs(Limited<'static>, R::Outcome),
    /// Nothing is written or counted, and no limit applies. This is the answer to a repeated request, for example.
    Free(R::Outcome),
}

/// An outcome that shows whether an address has an account.
pub struct Revealed<T> {
    pub outcome: T,
    /// Whose audit trail records the refusal, as which action, and why.
    pub audit: Option<(AccountId, Action, &'static str)>,
}
