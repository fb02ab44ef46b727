//! One module for each command.

pub mod admin_token;
pub mod apps;
pub mod backup;
pub mod client;
pub mod doctor;
pub mod export;
pub mod generate;
pub mod import;
pub mod key;
pub mod restore;
pub mod secret;
pub mod serve;
pub mod signing_key;
pub mod upgrade;
