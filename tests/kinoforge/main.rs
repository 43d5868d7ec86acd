//! The integration tests, in one binary.

mod arms;
mod cases;
mod closed_form;
mod command_line;
mod engines;
mod files;
mod library;
mod manual;
mod numeric;
mod suites;
mod vehicles;
