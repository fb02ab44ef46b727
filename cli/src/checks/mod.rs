//! What `mailproof doctor` looks at. A check gives a finding and never an error, so none can stop another.

pub mod brake;
pub mod journey;
pub mod lambda;
pub mod outbox;
mod person;
pub mod ses;
pub mod storage;

use std::fmt::{self, Display};

pub struct Finding {
    check: &'static str,
    text: String,
    verdict: Verdict,
}

enum Verdict {
    Passed,
    Skipped,
    /// The stack works, and there is something to know.
    Noted,
    Failed {
        fix: String,
    },
}

impl Finding {
    pub fn passed(check: &'static str, text: impl Display) -> Self {
        Self { check, text: text.to_string(), verdict: Verdict::Passed }
    }

    pub fn skipped(check: &'static str, text: impl Display) -> Self {
        Self { check, text: text.to_string(), verdict: Verdict::Skipped }
    }

    pub fn noted(check: &'static str, text: impl Display) -> Self {
        Self { check, text: text.to_string(), verdict: Verdict::Noted }
    }

    pub fn failed(check: &'static str, text: impl Display, fix: impl Display) -> Self {
        Self { check, text: text.to_string(), verdict: Verdict::Failed { fix: fix.to_string() } }
    }

    /// What could not be looked at is not known to be healthy.
    pub fn unreadable(check: &'static str, cause: impl Display, actions: &str) -> Self {
        let fix = format!("see that the resource exists and can be reached, and that your credentials allow {actions}");
        Self::failed(check, format!("could not be checked: {cause}"), fix)
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.verdict, Verdict::Failed { .. })
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { check, text, verdict } = self;
        match verdict {
            Verdict::Passed => write!(f, "ok    {check:<9} {text}"),
            Verdict::Skipped => write!(f, "skip  {check:<9} {text}"),
            Verdict::Noted => write!(f, "note  {check:<9} {text}"),
            Verdict::Failed { fix } => write!(f, "FAIL  {check:<9} {text}\n      {:<9} fix: {fix}", ""),
        }
    }
}
