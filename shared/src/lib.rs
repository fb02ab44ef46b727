//! Everything that Mailproof's functions have in common.
//!
//! A handler parses its wire format ([`http`]) into [`values`], calls one of the [`operations`],
//! and turns the outcome into its reply. Operations read and write [`records`] through [`table`],
//! by the steps of [`transaction`]. docs/architecture.md says which module may import which.

#[doc(hidden)]
pub mod aws;
pub mod clock;
pub mod engine;
pub mod error;
pub mod http;
#[doc(hidden)]
pub mod keys;
mod kind;
pub mod lambda;
#[doc(hidden)]
pub mod logs;
#[doc(hidden)]
pub mod metrics;
#[doc(hidden)]
pub mod operations;
mod proxy;
#[doc(hidden)]
pub mod reconnect;
#[doc(hidden)]
pub mod records;
mod released;
#[doc(hidden)]
pub mod render;
pub mod settings;
#[doc(hidden)]
pub mod table;
#[doc(hidden)]
pub mod transaction;
mod turnstile;
pub mod values;

pub use engine::Engine;
pub use error::{Error, Result};
#[doc(hidden)]
pub use released::root::*;
