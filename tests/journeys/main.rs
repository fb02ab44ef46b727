//! Journeys through the whole service. They are one program, so that the stack is linked once.
//!
//! A journey that needs a tool besides cargo is `#[ignore]`d with the tool's name, and CI runs those too.
#![allow(clippy::unwrap_used)]

mod admin;
mod backup;
mod browser;
mod codes;
mod commands;
mod console;
mod dead_ends;
mod delivery;
mod deployment;
mod faults;
mod launch_day;
mod link;
mod local_stack;
mod manual;
mod moving_in;
mod ownership;
mod purposes;
mod verifications;
mod wording;
