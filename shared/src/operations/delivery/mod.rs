//! The outbox, and what becomes of its mail and webhooks.

pub mod bounce;
#[doc(hidden)]
pub mod brake;
#[doc(hidden)]
pub mod diagnosis;
#[doc(hidden)]
pub mod drain;
pub mod failed_webhooks;
pub mod held;
pub mod needless;
pub mod outbox;
pub mod record_mail;
pub mod suppressions;
