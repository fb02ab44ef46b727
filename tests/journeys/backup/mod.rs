//! Backup, restore and the signing key's rotation.

pub mod drill;
mod files;
mod purposes;
mod signing_key;
pub mod steps;
mod tables;
