//! Signing in, staying signed in, and getting back in.

pub mod login;
pub mod reset_password;
pub mod sign_in;
