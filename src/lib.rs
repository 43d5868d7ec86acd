//! Kinodynamic motion planning on generated steering code.

pub use kinoforge_planner::*;
