//! Everything that Mailproof's functions have in common.
//!
//! A handler parses its wire format ([`http`]) into [`values`], calls one of the [`operations`],
//! and turns the outcome into its reply. Operations read and write [`records`] through [`table`],
//! by the steps of [`transaction`]. docs/architecture.md says which module may import which.

pub mod aws;
pub mod clock;
pub mod engine;
pub mod error;
pub mod http;
pub mod keys;
mod kind;
pub mod lambda;
pub mod logs;
pub mod metrics;
pub mod operations;
mod proxy;
pub mod reconnect;
pub mod records;
mod released;
pub mod render;
pub mod settings;
pub mod table;
pub mod transaction;
mod turnstile;
pub mod values;

pub use engine::Engine;
pub use error::{Error, Result};
pub use released::root::*;
