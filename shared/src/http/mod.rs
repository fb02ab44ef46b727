//! What all routes share: routing, reading bodies, field errors, CORS, and each API's error envelope.

mod api;
mod body;
mod call;
#[doc(hidden)]
pub mod codes;
#[doc(hidden)]
pub mod console;
mod content;
mod cors;
mod dialect;
#[doc(hidden)]
pub mod envelope;
mod fields;
#[doc(hidden)]
pub mod gateway;
mod incoming;
mod problem;
mod reply;
mod route;
mod suggestion;
#[doc(hidden)]
pub mod twilio;
mod verification_pages;
#[doc(hidden)]
pub mod verifications;

pub use lambda_http::http::{HeaderMap, Method};

pub use self::api::Api;
pub use self::call::Call;
pub use self::content::{Content, SchemaFn};
pub use self::dialect::Dialect;
pub use self::fields::{Checks, Digits, Loose, Text};
pub use self::incoming::Incoming;
pub use self::problem::{FieldError, Problem, require};
pub use self::reply::Reply;
pub use self::route::{Access, Encoding, Route};

pub type Answer = Result<Reply, Problem>;
