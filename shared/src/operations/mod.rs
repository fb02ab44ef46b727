//! The rules. Each public module is one thing that Mailproof does, and knows nothing of HTTP.
//!
//! The private modules are the steps that several of them share.

pub mod admin_clients;
pub mod bounce;
pub mod change_address;
pub mod check_code;
pub mod customers;
pub mod disown;
pub mod erase;
pub mod failed_webhooks;
pub mod import;
pub mod login;
pub mod organizations;
pub mod record_mail;
pub mod redeem_link;
pub mod register;
pub mod reseal;
pub mod resend;
pub mod reset_password;
pub mod sign_in;
pub mod sign_up;
pub mod trial;
pub mod undo_change;
pub mod validation;

mod caller;
mod claims;
mod codes;
mod credentials;
mod draft;
mod ip_limit;
mod mail;
mod notice;
mod store_apps;

pub use caller::Caller;
pub use mail::LinkTarget;
