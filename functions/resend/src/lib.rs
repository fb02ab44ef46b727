//! The routes that send a verification mail again, one module for each API.

mod admin_api;
mod code_api;
mod form_api;
mod link_api;
mod pages;
mod verification_api;

use mailproof_shared::http::Route;

pub fn routes() -> Vec<Route> {
    [
        link_api::routes(),
        code_api::routes(),
        form_api::routes(),
        admin_api::routes(),
        pages::routes(),
        verification_api::routes(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
