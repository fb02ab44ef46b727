//! The files of the repository that follow from the routes.

pub mod openapi;
pub mod template;
mod types;
mod webhooks;
