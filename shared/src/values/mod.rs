//! The types that input is parsed into, so that a rule never meets it unchecked.

mod address;
mod brand;
mod client_ip;
mod code;
mod event_key;
mod hash_form;
mod hashing;
mod id;
mod inbox;
mod invalid;
mod language;
mod letter;
mod link;
mod names;
mod password;
mod sealed;
#[cfg(test)]
mod tests;
mod throwaway;
mod token;
mod typo;
mod verification;
mod webhook_url;

pub(crate) use address::is_hidden;
pub use address::{Address, parse_domain};
pub use brand::Brand;
pub use client_ip::ClientIp;
pub use code::Code;
pub use event_key::EventKey;
pub use hash_form::ImportedHash;
pub use id::{AccountId, Epoch, random_hex, sortable_id};
pub use invalid::Invalid;
pub use language::Language;
pub use letter::Letter;
pub use link::{LinkBase, Origin, is_loopback, is_loopback_host, parse_web_url};
pub use names::{Name, Sender, Username, is_identifier};
pub use password::{Password, PasswordHash, PasswordPolicy};
pub use sealed::Sealed;
pub use throwaway::DomainLists;
pub use token::{Token, TokenHash};
pub use verification::{KeySecret, VerificationId, twilio_sid};
pub use webhook_url::{check_webhook_url, may_call};
