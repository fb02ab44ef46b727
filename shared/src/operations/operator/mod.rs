//! What only the operator's commands change: apps, API keys, admin clients, and what is sealed.

pub mod admin_clients;
pub mod api_keys;
pub mod reseal;
mod store_apps;
