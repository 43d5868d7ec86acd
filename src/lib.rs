//! Kinodynamic motion planning on generated steering code.

mod map;
mod model_file;
pub mod models;
mod scenario;

pub use kinoforge_codegen::Error as FileError;
pub use kinoforge_planner::*;
pub use map::{MapSettings, RosMap};
pub use model_file::load_model;
pub use scenario::Scenario;
