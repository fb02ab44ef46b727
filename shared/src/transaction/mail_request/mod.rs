//! The one step through which an operation asks for a mail.
//!
//! The operation describes the mail in a [`MailRequest`], and gives its own rule as a [`MailRule`]. The order of the
//! work is in `step.rs` and nowhere else.

mod count;
mod mailbox;
mod request;
mod sending;
mod step;

pub use self::mailbox::{MailKind, Mailbox};
pub use self::request::{Decision, MailRequest, MailRule, Revealed};
pub use self::sending::{SendingLimit, noting_sending_limit};
pub use self::step::{refused_recipients, request_mail};
