//! What only the operator's commands change: apps, admin clients, and what is sealed.

pub mod admin_clients;
pub mod reseal;
mod store_apps;
