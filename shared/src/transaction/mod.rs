//! The steps that operations share. An operation gathers its writes in a `Draft`, whose methods are all in this folder.

mod alias;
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
mod sign_in;
mod verification;

pub use self::caller::{Caller, Right};
pub(crate) use self::challenge::{Check, Miss, check, code_lifetime_until};
pub(crate) use self::claims::{Release, find_holder, read_account, read_address, read_claim, read_holder};
pub(crate) use self::clients::find_client;
pub(crate) use self::contest::contest_sign_ups;
pub(crate) use self::counting::{confirm_all, count_all, refund_all};
pub use self::credentials::{Credentials, Identifier};
pub(crate) use self::credentials::{check_password, judge_password, read_again, whole_hash};
pub(crate) use self::draft::{Draft, erase_again_if_gone};
pub use self::erasure::finish_erasure;
pub(crate) use self::erasure::finish_or_leave_to_cleanup;
pub(crate) use self::first_read::FirstRead;
pub(crate) use self::limits::{
    COUNTERS, INVITATION_LIFETIME, Limited, MAX_UNDOS, PAGE_RESEND_PAUSE, PENDING_FOR, RESET_LIFETIME, TWILIO_SENDS,
    ip_partition, mails_per_address,
};
pub(crate) use self::links::{DisownToken, read_invitation, read_link};
pub use self::links::{LinkTarget, find_invitation, find_link};
pub(crate) use self::mail::{Envelope, newest_mail};
pub(crate) use self::mail_request::{
    Decision, MailKind, MailRequest, MailRule, Mailbox, Revealed, refused_recipients, request_mail,
};
pub(crate) use self::notice::{Notice, Subject};
pub(crate) use self::receipt::find_receipt;
pub(crate) use self::sign_in::{AccessClaims, Chain, advance, offer_sign_in, open_sign_in, tokens};
pub use self::sign_in::{FULL_SCOPE, LIMITED_SCOPE, Tokens};
pub(crate) use self::verification::read_verification;
pub use self::verification::{Progress, VerificationView, find_verification};
