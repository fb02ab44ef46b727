//! Everything that Mailproof's functions have in common.
//!
//! A handler parses its wire format ([`http`]) into [`values`], calls one of the [`operations`],
//! and turns the outcome into its reply. Operations read and write [`records`] through [`table`].

pub mod apps;
pub mod aws;
pub mod clock;
pub mod engine;
pub mod error;
pub mod http;
pub mod keys;
pub mod lambda;
pub mod logs;
pub mod metrics;
pub mod operations;
pub mod outbox;
pub mod reconnect;
pub mod records;
pub mod render;
pub mod settings;
pub mod table;
mod turnstile;
pub mod values;

pub use engine::Engine;
pub use error::{Error, Result};
