//! Signing in, staying signed in, and getting back in.

pub mod change_password;
pub mod code_login;
pub mod login;
pub mod own_sign_ins;
mod proved;
pub mod reset_password;
pub mod sign_in;
