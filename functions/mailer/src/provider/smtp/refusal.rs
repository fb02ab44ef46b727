//! Sorts what an SMTP server answers at each step. Enhanced codes are RFC 3463's.

use std::error::Error as _;
use std::io;

use lettre::transport::smtp::Error;
use mailproof_shared::operations::delivery::diagnosis::Diagnosis;

use crate::provider::{SendError, excerpt, names};

pub fn before_recipient(error: Error) -> SendError {
    // lettre files a failed handshake under connection errors. rustls marks it as invalid data.
    let bad_handshake = std::iter::successors(error.source(), |&cause| cause.source())
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|cause| cause.kind() == io::ErrorKind::InvalidData);
    if error.is_permanent() || error.is_client() || error.is_tls() || bad_handshake {
        SendError::Operator(reason(&error))
    } else {
        SendError::Passing(reason(&error))
    }
}

/// The answer to RCPT or DATA.
pub fn of_recipient(error: Error) -> SendError {
    let (text, reason) = (text(&error), reason(&error));
    match (error.status().map(u16::from), &enhanced_code(&text)[..]) {
        _ if !error.is_permanent() => SendError::Passing(reason),
        // Many servers refuse a sender, or to relay for it, only once they have a recipient.
        _ if Diagnosis::of(&text) == Diagnosis::SenderAtFault => SendError::Operator(reason),
        // 530 asks for a login. 5.7.13 is a disabled login here, and 5.4.5 is Gmail's spent daily quota.
        (Some(530), _) | (_, ["5", "7", "13"] | ["5", "4", "5"]) => SendError::Operator(reason),
        // A full mailbox, which the RFC calls transient whatever its class.
        (_, ["5", "2", "2"]) => SendError::Passing(reason),
        _ => SendError::Final(reason),
    }
}

/// The answer to the message itself. SES, SendGrid and Microsoft 365 check the sender and its quota only now,
/// and have no common code for that. So a 5xx keeps the mail, unless it is plainly about this mail or its recipient.
pub fn of_message(error: Error, sender: &str, recipient: &str) -> SendError {
    let (text, reason) = (text(&error), reason(&error));
    match (error.status().map(u16::from), &enhanced_code(&text)[..]) {
        (None, _) => SendError::Unconfirmed(reason),
        _ if !error.is_permanent() => SendError::Passing(reason),
        _ if Diagnosis::of(&text) == Diagnosis::SenderAtFault => SendError::Operator(reason),
        (_, ["5", "7", _] | ["5", "2", "2"] | ["5", "4", "5"]) => SendError::Operator(reason),
        // Too large, a bad recipient, or content that cannot be carried.
        (Some(552), _) | (_, ["5", "3", "4"] | ["5", "2", "3"] | ["5", "1" | "6", _]) => SendError::Final(reason),
        // As in SES's sandbox, where an unverified sender is named too.
        _ if names(&text, recipient) && !names(&text, sender) => SendError::Final(reason),
        _ => SendError::Operator(reason),
    }
}

fn reason(error: &Error) -> String {
    excerpt("SMTP", &error.to_string())
}

/// What follows the reply's three digits.
fn text(error: &Error) -> String {
    error.source().map(ToString::to_string).unwrap_or_default()
}

fn enhanced_code(text: &str) -> Vec<&str> {
    text.split(' ').next().unwrap_or_default().split('.').collect()
}
