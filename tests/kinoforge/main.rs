//! The integration tests, in one binary.

mod closed_form;
mod command_line;
mod files;
mod vehicles;
