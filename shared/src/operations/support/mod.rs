//! What support staff see, and how they sign in. What they change, they change through the other folders.

mod advice;
pub mod find;
mod in_force;
pub mod overview;
#[doc(hidden)]
pub mod person;
mod queues;
pub mod staff;
pub mod story;
mod timeline;
mod waits;

pub use self::advice::{Advice, Remedy, has_passwords};
pub use self::timeline::Entry;
