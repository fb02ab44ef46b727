//! Making an account, proving and changing its address, and deleting it.

pub mod change_address;
pub mod check_code;
pub mod clear_limits;
mod complete_change;
pub mod customers;
pub mod disown;
pub mod erase;
pub mod import;
pub mod link_state;
pub mod redeem_link;
mod redeemed;
pub mod register;
pub mod resend;
pub mod sign_up;
pub mod trial;
pub mod undo_change;
