//! The operator's commands.

mod deployed;
mod deployed_doctor;
mod doctor;
mod doctor_journey;
mod export;
mod import;
pub mod moto;
mod spreadsheets;
pub mod steps;
