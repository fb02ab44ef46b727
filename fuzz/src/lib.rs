//! The parsers' own source files, compiled without the rest of `shared` and `cli`.
#![allow(dead_code)]

// The file readers name the values by the crate that they are usually in.
extern crate self as mailproof_shared;

#[path = "../../shared/src/values/address.rs"]
pub mod address;
#[path = "../../shared/src/values/client_ip.rs"]
pub mod client_ip;
#[path = "../../shared/src/clock.rs"]
pub mod clock;
#[path = "../../shared/src/values/code.rs"]
pub mod code;
#[path = "../../shared/src/values/hash_form.rs"]
mod hash_form;
#[path = "../../shared/src/values/id.rs"]
mod id;
#[path = "../../shared/src/values/inbox.rs"]
mod inbox;
#[path = "../../shared/src/values/invalid.rs"]
mod invalid;
#[path = "../../shared/src/values/link.rs"]
pub mod link;
#[path = "../../shared/src/values/names.rs"]
mod names;
#[path = "../../cli/src/sheet/mod.rs"]
pub mod sheet;
#[path = "../../shared/src/values/token.rs"]
mod token;
#[path = "../../shared/src/values/typo.rs"]
mod typo;
#[path = "../../shared/src/values/verification.rs"]
mod verification;

use address::Address;
use id::random_hex;
pub use invalid::Invalid;
use token::TokenHash;

pub mod values {
    pub use crate::address::Address;
    pub use crate::hash_form::ImportedHash;
    pub use crate::invalid::Invalid;
    pub use crate::names::{Name, Username};
    pub use crate::token::Token;
    use crate::verification::KeySecret;
    pub use crate::verification::VerificationId;

    /// An API key without its `mpk_`, and whether it is a test key, by the parser that `shared` keeps to itself.
    pub fn parse_key(text: &str) -> Option<(String, bool)> {
        KeySecret::parse(text).map(|key| (key.expose_auth_token().to_owned(), KeySecret::is_test(text)))
    }

    /// Likewise, a verification's token or ticket as its id's digits and the rest.
    pub fn split_token(text: &str) -> Option<(String, &str)> {
        VerificationId::split_off(text).map(|(id, rest)| (id.digits().to_owned(), rest))
    }
}
