//! The parts of the repository that follow from its code.

mod commands;
mod errors;
pub mod manual;
pub mod openapi;
mod settings;
mod table;
pub mod template;
mod types;
mod webhooks;
