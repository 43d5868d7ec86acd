//! Obstacles, and the certification of motions among them.

pub(crate) mod arm;
pub(crate) mod certify;
mod grid;
mod hierarchy;
mod hull;
pub(crate) mod obstacle;
mod plane;
mod polygon;
mod profile;
mod proximity;
mod scene;
mod shapes;
mod solids;
mod sweep;

use crate::math::point::Point;
pub use grid::{Occupancy, OccupancyGrid};
pub use obstacle::Obstacle;
pub use polygon::Polygon;
pub(crate) use profile::{Least, Profile, Proximity};
pub(crate) use proximity::to_outline;
pub(crate) use scene::{Nearby, Scene};
pub use shapes::{Ball, Capsule, Cuboid, Cylinder, TurnedCuboid};
pub(crate) use solids::Solids;
pub(crate) use sweep::Sweep;
