//! Sends one-time codes, and counts and checks the guesses at them, whatever the code is for.

mod guess;
mod issue;

pub use self::guess::{Check, Miss, check};
pub use self::issue::code_lifetime_until;

/// What a code's MAC is made of. The partition binds it to its record.
fn mac_input(partition: &str, code: &str) -> String {
    format!("{partition}|{code}")
}
