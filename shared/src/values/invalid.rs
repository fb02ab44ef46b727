//! Why a value was refused.

/// `rule` is a stable word for programs; `reason` is a sentence for people.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
pub struct Invalid {
    pub rule: &'static str,
    pub reason: String,
    /// The bound of a rule about length.
    pub argument: Option<usize>,
}

impl Invalid {
    pub fn new(rule: &'static str, reason: impl Into<String>) -> Self {
        Self { rule, reason: reason.into(), argument: None }
    }

    pub fn against(self, bound: usize) -> Self {
        Self { argument: Some(bound), ..self }
    }
}
