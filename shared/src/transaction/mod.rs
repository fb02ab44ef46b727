//! The steps that operations share. An operation gathers its writes in a `Draft`, whose methods are all in this folder.
//!
//! These terms are used here, in the records and in the operations:
//! - The *holder* of an address is the account that has it, verified or not. The address's record names it.
//! - An address is *contested* if people have signed up with it using different passwords.
//! - An *epoch* is a random value that links or sign-ins copy from their account. Replacing it revokes them all.
//! - Accounts are *hidden* if a reply must not show whether an address has one (`MAILPROOF_HIDE_ACCOUNTS`).
//! - An *inbox* is all the variants of an address that reach one person, such as `ann@` and `ann+shop@`.
//! - A *budget* is a limit on the mails to one address or inbox, or on the guesses at a code.
//!
//! An operation runs inside `until_settled`, which starts it over if another request has changed what it read.

mod alias;
mod backlog;
mod caller;
mod challenge;
mod claims;
mod clients;
mod contest;
mod counting;
mod credentials;
mod draft;
mod erasure;
mod figures;
mod first_read;
mod limits;
mod links;
mod mail;
mod mail_request;
mod notice;
mod receipt;
mod reference;
mod refund;
mod sign_in;
mod verification;

pub(crate) use self::backlog::{count_backlog, empty_backlog, recount_backlog};
pub use self::caller::{Caller, Right};
pub(crate) use self::challenge::{Check, Miss, check, code_lifetime_until};
pub(crate) use self::claims::{Release, find_holder, read_account, read_address, read_holder, read_own_address};
pub(crate) use self::clients::find_client;
pub(crate) use self::contest::contest_sign_ups;
pub(crate) use self::counting::{confirm_all, count_all, refund_all};
pub use self::credentials::{Credentials, Identifier};
pub(crate) use self::credentials::{check_password, count_and_check_password, full_hash, reread_account};
pub(crate) use self::draft::{Draft, erase_again_if_gone};
pub use self::erasure::finish_erasure;
pub(crate) use self::erasure::finish_or_leave_to_cleanup;
pub(crate) use self::first_read::FirstRead;
pub(crate) use self::limits::{
    COUNTERS, INVITATION_LIFETIME, Limited, MAX_UNDOS, PAGE_RESEND_PAUSE, PENDING_FOR, RESET_LIFETIME, TWILIO_SENDS,
    ip_partition,
};
pub(crate) use self::links::{DisownToken, read_invitation, read_link};
pub use self::links::{LinkTarget, find_invitation, find_link};
pub(crate) use self::mail::{Envelope, newest_mail};
pub(crate) use self::mail_request::{
    Decision, MailKind, MailRequest, MailRule, Mailbox, Revealed, refused_recipients, request_mail,
};
pub(crate) use self::mail_request::{SendingLimit, noting_sending_limit};
pub(crate) use self::notice::{Notice, Subject};
pub(crate) use self::receipt::find_receipt;
pub(crate) use self::reference::{AT_ONCE, list_entries, read_entries};
pub(crate) use self::refund::Refund;
pub(crate) use self::sign_in::{AccessClaims, Chain, issue_tokens, offer_sign_in, open_sign_in, rotate_tokens};
pub use self::sign_in::{FULL_SCOPE, LIMITED_SCOPE, Tokens};
pub(crate) use self::verification::read_verification;
pub use self::verification::{Progress, VerificationView, find_verification};
