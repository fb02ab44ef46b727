//! The code, onboarding and form APIs, and the apps that they serve.

mod apps_cache;
mod apps_file;
mod code_api;
mod failed_steps;
mod form_api;
mod guesses;
mod jwts;
mod onboarding_api;
mod organizations;
mod other_clients;
pub mod steps;
