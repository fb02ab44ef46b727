//! The steps that operations share. An operation gathers its writes in a `Draft`, whose methods are all in this folder.

mod alias;
mod caller;
pub(crate) mod challenge;
pub(crate) mod claims;
pub(crate) mod clients;
pub(crate) mod contest;
pub(crate) mod counting;
pub(crate) mod credentials;
pub(crate) mod draft;
pub(crate) mod erasure;
mod figures;
pub(crate) mod ip_limit;
pub(crate) mod limits;
pub(crate) mod links;
pub(crate) mod mail;
pub(crate) mod mailbox;
pub(crate) mod notice;
pub(crate) mod receipt;
pub(crate) mod sign_in;
pub(crate) mod verification;

pub use self::caller::{Caller, Right};
pub use self::credentials::{Credentials, Identifier};
pub use self::erasure::finish_erasure;
pub use self::links::{LinkTarget, find_invitation, find_link};
pub use self::sign_in::{FULL_SCOPE, LIMITED_SCOPE, Tokens};
pub use self::verification::{Progress, VerificationView, find_verification};
