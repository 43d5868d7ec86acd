//! Boxes at any attitude, in two or three dimensions.

use super::frame::Frame;
use super::{Cuboid, check_finite, check_size, visit_corners};
use crate::math::point::{Point, padded};
use crate::world::hull::separates;
use crate::world::obstacle::{Obstacle, clears_convex};

/// A closed rectangle or box, turned about its centre.
///
/// ```
/// use kinoforge_planner::{Obstacle, TurnedCuboid};
///
/// let plank = TurnedCuboid::flat([0.0, 0.0], [10.0, 2.0], std::f64::consts::FRAC_PI_2);
/// assert!((plank.distance([3.0, 4.0, 0.0]) - 2.0).abs() < 1e-12);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct TurnedCuboid {
    frame: Frame,
    /// The box in that frame.
    cuboid: Cuboid,
    dimensions: usize,
}

impl TurnedCuboid {
    /// The rectangle with sides of `size`, turned counterclockwise by `angle`.
    pub fn flat(center: [f64; 2], size: [f64; 2], angle: f64) -> Self {
        let frame = Frame::turned(padded(&center, 0.0), angle);
        Self { frame, cuboid: Cuboid::centered([0.0; 2], size), dimensions: 2 }
    }

    /// The box with sides of `size`, turned by the unit quaternion `[x, y, z, w]`.
    pub fn spatial(center: Point, size: Point, orientation: [f64; 4]) -> Self {
        let frame = Frame::oriented(center, orientation);
        Self { frame, cuboid: Cuboid::centered([0.0; 3], size), dimensions: 3 }
    }

    /// Its centre.
    pub fn center(&self) -> Point {
        self.frame.origin
    }

    /// The lengths of its sides. The third of a rectangle is 0.
    pub fn size(&self) -> Point {
        self.cuboid.max().map(|half| 2.0 * half)
    }

    /// The unit vectors along its sides.
    pub fn axes(&self) -> [Point; 3] {
        self.frame.axes
    }
}

impl Obstacle for TurnedCuboid {
    fn extent(&self) -> [Point; 2] {
        let half = self.cuboid.max();
        self.frame.extent(|k| (0..3).map(|side| half[side] * self.axes()[side][k].abs()).sum())
    }

    fn distance(&self, point: Point) -> f64 {
        self.cuboid.distance(self.frame.locate(point))
    }

    fn distance_and_direction(&self, point: Point) -> (f64, Point) {
        let (distance, direction) = self.cuboid.distance_and_direction(self.frame.locate(point));
        (distance, self.frame.turn(direction))
    }

    fn clears(&self, hull: &[Point], margin: f64) -> bool {
        clears_convex(hull, margin, |point| self.distance_and_direction(point))
    }

    fn clears_solid(&self, hull: &[Point], margin: f64) -> bool {
        separates(hull, margin, |point| self.distance_and_direction(point))
    }

    fn check(&self, dimensions: usize) -> Result<(), String> {
        if dimensions != self.dimensions {
            let turn = if self.dimensions == 2 { "an angle" } else { "an orientation" };
            return Err(format!(
                "it has {turn}, which needs {} dimensions; the robot moves in {dimensions}",
                self.dimensions
            ));
        }
        check_finite("centre", self.center())?;
        self.size().into_iter().try_for_each(|side| check_size("size", side))?;
        self.frame.check()
    }

    fn corners(&self, within: [Point; 2], visit: &mut dyn FnMut(u32, Point, f64)) -> bool {
        let [x, y, _] = self.cuboid.max();
        let corners = [[-x, -y, 0.0], [x, -y, 0.0], [x, y, 0.0], [-x, y, 0.0]];
        visit_corners(self.dimensions, corners.map(|c| self.frame.place(c)), 0.0, within, visit)
    }
}
