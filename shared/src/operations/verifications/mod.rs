//! Proofs of an address that make no account and look at none.

pub mod validation;
