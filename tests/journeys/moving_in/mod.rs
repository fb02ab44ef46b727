//! Users who come from another system, with their passwords.

mod accounts;
mod exports;
mod files;
mod hashes;
mod login;
pub mod steps;
