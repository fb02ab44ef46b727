//! The README, the manual and the generated files say what the code does.

mod documented_names;
mod generated;
mod layers;
mod pages;
mod readme;
mod released_api;
mod released_names;
mod released_paths;
mod stored_format;
mod walk_through;
