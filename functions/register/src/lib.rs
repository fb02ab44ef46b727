//! The routes that start a sign-up or a validation, one module for each API.

mod code_api;
mod link_api;
mod onboarding_api;
mod reference_api;
mod twilio_api;
mod verification_api;

use mailproof_shared::http::Route;

pub fn routes() -> Vec<Route> {
    [
        link_api::routes(),
        code_api::routes(),
        onboarding_api::routes(),
        verification_api::routes(),
        reference_api::routes(),
        twilio_api::routes(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
