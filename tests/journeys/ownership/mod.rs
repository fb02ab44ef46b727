//! Sign-in, and the ways by which an address ends up with its owner.

mod admin_clients;
mod change_address;
mod code_login;
mod hidden;
mod login;
mod model;
mod not_me;
mod own_account;
mod passwords;
mod reset;
mod rotation;
mod security_page;
pub mod steps;
mod tokens;
mod undo;
mod ways_out;
mod wrong_passwords;
