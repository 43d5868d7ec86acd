//! Obstacles, and the certification of motions among them.

mod grid;
mod obstacle;
mod plane;
mod polygon;

pub use grid::{Occupancy, OccupancyGrid};
pub use obstacle::{Obstacle, Point};
pub use polygon::Polygon;
