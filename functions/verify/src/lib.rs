//! The routes that redeem a link or a code, one module for each API, and the hosted pages that go with them.
//! API Gateway also sends this function the paths that no function has.

mod code_api;
mod form_api;
mod link_api;
mod onboarding_api;
mod pages;
mod redemption_api;
mod sendgrid_events;
mod twilio_api;
mod verification_api;
mod verification_pages;

use mailproof_shared::http::Route;

pub fn routes() -> Vec<Route> {
    [
        link_api::routes(),
        code_api::routes(),
        onboarding_api::routes(),
        form_api::routes(),
        pages::routes(),
        verification_api::routes(),
        redemption_api::routes(),
        verification_pages::routes(),
        twilio_api::routes(),
        sendgrid_events::routes(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
