//! Proofs of an address that make no account and look at none.

pub mod check;
pub mod end;
pub mod resend;
mod send;
pub mod start;
pub mod tokens;
pub mod twilio;
pub mod validation;
