//! The integration tests, in one binary.

mod closed_form;
mod vehicles;
