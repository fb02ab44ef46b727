//! Proofs of an address that make no account and look at none.

mod accept;
pub mod check;
pub mod end;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod redeem;
#[doc(hidden)]
pub mod reference;
pub mod resend;
mod send;
pub mod start;
mod ticket;
pub mod tokens;
pub mod twilio;
pub mod validation;

pub use self::accept::ShownBy;
pub(crate) use self::send::{TestSecrets, open_test_secrets};
