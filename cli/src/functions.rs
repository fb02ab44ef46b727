//! The functions that serve routes, by the names that template.yaml gives their binaries.

use mailproof_shared::http::Route;

/// The function that API Gateway's `$default` route leads to.
pub const CATCH_ALL: &str = "verify";

pub fn api_functions() -> [(&'static str, Vec<Route>); 5] {
    [
        ("register", mailproof_register::routes()),
        ("verify", mailproof_verify::routes()),
        ("resend", mailproof_resend::routes()),
        ("bypass", mailproof_bypass::routes()),
        ("session", mailproof_session::routes()),
    ]
}

pub fn all_routes() -> impl Iterator<Item = Route> {
    api_functions().into_iter().flat_map(|(_, routes)| routes)
}
