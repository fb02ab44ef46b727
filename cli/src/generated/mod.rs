//! The parts of the repository that follow from its code.

mod commands;
mod errors;
pub mod manual;
pub mod openapi;
pub(crate) mod openapi_verifications;
mod settings;
mod table;
pub mod template;
mod types;
mod webhooks;
