//! Obstacles, and the certification of motions among them.

pub(crate) mod certify;
mod grid;
mod hierarchy;
pub(crate) mod obstacle;
mod plane;
mod polygon;
mod scene;
mod shapes;
mod solids;
mod trace;

pub use grid::{Occupancy, OccupancyGrid};
pub use obstacle::{Obstacle, Point};
pub use polygon::Polygon;
pub(crate) use scene::{Nearby, Scene};
pub use shapes::{Ball, Capsule, Cuboid, Cylinder, TurnedCuboid};
pub(crate) use solids::Solids;
pub(crate) use trace::Trace;
