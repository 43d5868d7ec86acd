//! Obstacles, and the certification of motions among them.

mod obstacle;

pub use obstacle::{Obstacle, Point};
