//! Why an operation did not reach one of its own outcomes.

use std::time::Duration;

use crate::kind::Kind;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// No variant holds a secret, so all of them may be logged. Replies never quote them.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A limit that many operations share stopped the request.
    #[error("refused: {0:?}")]
    Refused(Refusal),
    /// Another writer changed something that this attempt had read.
    #[error("other writers kept changing the same records")]
    Conflict,
    /// `record` is the kind of record that was at fault, where DynamoDB says so.
    #[error("DynamoDB {access:?} of {record:?} failed: {cause}")]
    Table { access: Access, record: Option<Kind>, cause: String },
    #[error("{0}")]
    Internal(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    Limit {
        limit: Limit,
        retry_after: Duration,
    },
    /// Mail to the address bounced or drew a complaint.
    Suppressed,
    /// A limit that will outlast the request's own code or token. A new sign-up can succeed `after` so long.
    StartAgain {
        after: Duration,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    RequestsPerIp,
    MailsPerAddress,
    DailyCap,
    WrongCodes,
    WrongPasswords,
    AddressChanges,
    Invitations,
    /// A limit on guesses is full of ones that are still being judged, and may be right.
    UnderWay,
}

impl Refusal {
    pub(crate) fn limit((limit, retry_after): (Limit, Duration)) -> Self {
        Self::Limit { limit, retry_after }
    }
}

impl Error {
    pub(crate) fn limit(limit: Limit, retry_after: Duration) -> Self {
        Self::Refused(Refusal::Limit { limit, retry_after })
    }

    /// For a request that cannot succeed once `time_left` has passed: a wait that long becomes "start again".
    /// The margin is there because `Retry-After` is rounded up, and the next request takes time too.
    pub(crate) fn within(self, time_left: Duration) -> Self {
        match self {
            Self::Refused(Refusal::Limit { retry_after: after, .. }) if after + Duration::from_secs(5) >= time_left => {
                Self::Refused(Refusal::StartAgain { after })
            }
            other => other,
        }
    }

    pub(crate) fn is_under_way(&self) -> bool {
        matches!(self, Self::Refused(Refusal::Limit { limit: Limit::UnderWay, .. }))
    }

    pub fn internal(doing: &str, cause: impl std::fmt::Display) -> Self {
        Self::Internal(format!("{doing}: {cause}"))
    }
}

/// An error and its sources on one line. The `Display` of SDK and HTTP errors hides the cause.
pub fn with_causes(error: &dyn std::error::Error) -> String {
    let mut causes: Vec<String> = std::iter::successors(Some(error), |e| e.source()).map(ToString::to_string).collect();
    causes.dedup();
    causes.join(": ")
}
