//! What is deployed: the template, the sample events, and the function binaries themselves.

mod binaries;
mod build;
mod containers;
mod emulator;
mod first_deploy;
mod least_privilege;
mod template;
mod tour;
mod wiring;
