//! `mailproof serve` itself.

mod dev_routes;
mod guards;
mod starting;
