//! More mail is asked for than may be sent, or the mail that is asked for bounces.

mod admission;
mod brake;
mod draining;
pub mod steps;
