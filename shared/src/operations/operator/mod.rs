//! What only the operator's commands change: apps, API keys, admin clients, what is sealed, and the signing key.
//! Backup, restore and the step after an upgrade are here too.

pub mod admin_clients;
pub mod api_keys;
pub mod backup;
mod repair_claims;
pub mod reseal;
pub mod restore;
pub mod rotate_signing_key;
mod store_apps;
#[doc(hidden)]
pub mod upgrade;
