//! The outbox, and what becomes of its mail and webhooks.

pub mod bounce;
#[doc(hidden)]
pub mod diagnosis;
pub mod failed_webhooks;
pub mod held;
pub mod needless;
pub mod outbox;
pub mod record_mail;
pub mod suppressions;
