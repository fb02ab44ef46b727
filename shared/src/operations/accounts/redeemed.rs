//! The outcome of using a verification link, whether it is for a sign-up or for a change of address.

use crate::values::AccountId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Verified(AccountId),
    /// This link or another has done the work before; nothing changed.
    AlreadyVerified(AccountId),
    Expired,
    Invalid,
    /// Another account verified the address while this one's change to it was pending.
    AddressTaken,
}
