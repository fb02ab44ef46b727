//! The one challenge: a code is sent, and guesses at it are counted and judged, whatever the code is for.

mod guess;
mod send;

pub use self::guess::{Check, Miss, check};
pub use self::send::Posting;

/// What a code's MAC is made of. The partition binds it to its record.
fn mac_input(partition: &str, code: &str) -> String {
    format!("{partition}|{code}")
}
