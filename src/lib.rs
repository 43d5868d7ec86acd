//! Kinodynamic motion planning on generated steering code.

mod model_file;
pub mod models;

pub use kinoforge_codegen::Error as FileError;
pub use kinoforge_planner::*;
pub use model_file::load_model;
