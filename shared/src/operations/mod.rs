//! The rules. Each module is one thing that Mailproof does, and knows nothing of HTTP.
//!
//! No folder imports another. What two of them share is in [`crate::transaction`].

pub mod accounts;
pub mod delivery;
pub mod operator;
pub mod organizations;
pub mod sessions;
pub mod support;
pub mod verifications;

pub use crate::released::operations::*;
