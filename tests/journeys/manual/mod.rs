//! The README, the manual and the generated files say what the code does.

mod generated;
mod layers;
mod pages;
mod readme;
mod released_paths;
mod stored_format;
