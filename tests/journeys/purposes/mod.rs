//! The seven reasons for which an app mails a secret to its own users, at the default limits.

mod bad_input;
mod budgets;
mod decoys;
mod defaults;
mod fields;
mod known_persons;
mod references;
mod steps;
mod test_keys;
mod tickets;
